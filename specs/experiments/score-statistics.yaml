title: How do lambda and K of BLOSUM62 depend on the cost of opening a gap?
task: stats fit
with: {scheme: blosum62, effort: 0.2}
sweep:
  set.open: [9, 11, 14, 20]
