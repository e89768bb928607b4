title: For which affine gap costs does BLOSUM62 have E-values?
task: stats phases
with:
  scheme: blosum62
  vary: {open: "2:14:2", extend: "0.5, 1, 2, 3"}
  length: 600
  plot: phases.png
