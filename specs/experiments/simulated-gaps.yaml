title: Does the best gap model follow the true distribution of gap lengths?
task: accuracy
with:
  simulate: 60
  identity: 0.35
variants:
  affine: {scheme: blosum62}
  linear: {scheme: blosum62, set: {open: 0, extend: 6}}
  two-piece: {scheme: two-piece}
sweep:
  gap_lengths: ["fixed:1", "geometric:3", "zipf:1.5"]
seed: 1
