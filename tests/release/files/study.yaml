title: Every key of a spec
task: accuracy
with:
  references: [family.afa]
  scheme: blosum62
variants:
  usual: {}
  cheap: {set: {open: 0}}
sweep:
  set.extend: {from: 1, to: 2}
seed: 3
