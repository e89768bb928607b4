title: Do local scores of random proteins grow with their length, or with its logarithm?
task: stats growth
with: {scheme: blosum62, length: 800, pairs: 30}
variants:
  logarithmic: {set: {open: 11}}
  near the transition: {set: {open: 7}}
  linear: {set: {open: 5}}
