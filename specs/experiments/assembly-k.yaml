title: How long should a k-mer be, for reads with errors at low coverage?
task: assembly accuracy
with:
  length: 5000
  coverage: 15
  error_rate: 0.01
  count: 5
sweep:
  k: [11, 15, 21, 31, 45]
seed: 1
