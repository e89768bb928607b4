title: Which seed of eleven letters hits more alignments of 64 columns?
task: seed-sensitivity
variants:
  contiguous: {seeds: ["11111111111"]}
  spaced: {seeds: ["111010010100110111"]}
  both: {seeds: ["11111111111,111010010100110111"]}
sweep:
  identity: [0.6, 0.7, 0.8, 0.9]
