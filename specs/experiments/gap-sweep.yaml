title: Which affine gap cost best recovers two Pfam seed alignments?
task: accuracy
with:
  references: [../data/pfam/Caudal_act.afa, ../data/pfam/LuxC.afa]
  scheme: blosum62
variants:
  global: {mode: global}
  overlap: {mode: overlap}
sweep:
  set.open: {from: 5, to: 17, step: 4}
  set.extend: [0, 1, 2]
