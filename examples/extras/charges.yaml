title: Does charge tell more than BLOSUM62 knows?
task: accuracy
with:
  scheme: charged.scheme
  simulate: 30
  metrics: recall,near-recall
sweep:
  set.bonus: [0, 1, 2, 4]
