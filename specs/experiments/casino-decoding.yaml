title: Does the best path or the best label for each roll catch the loaded die better?
task: hmm accuracy
with:
  model: casino
  length: 1000
  count: 200
variants:  # the first is the baseline
  viterbi: {method: viterbi}
  posterior: {method: posterior}
seed: 1
