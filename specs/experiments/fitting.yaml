title: Once each is fitted, do affine gaps beat linear ones on families that the fit has not seen?
task: fit
with:
  references: [../data/pfam/Caudal_act.afa, ../data/pfam/fn3.afa, ../data/pfam/Pkinase.afa, ../data/pfam/RRM_1.afa]
  scheme: blosum62
  pairs: 4
  held_out: 0.5
  output: fitted.scheme
variants:
  affine: {}
  linear: {set: {open: 0, extend: 6}, params: extend}
