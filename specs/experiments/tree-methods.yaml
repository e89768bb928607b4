title: How far from a clock may evolution be before UPGMA fails?
task: tree accuracy
with:
  count: 20
  tips: 12
variants:
  nj: {method: nj}
  upgma: {method: upgma}
  parsimony: {method: parsimony}
sweep:
  rate_variation: [0, 0.5, 1]
seed: 1
