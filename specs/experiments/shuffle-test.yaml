title: Does a match of two repeats survive shuffles that keep more of the target?
task: stats shuffle
with:
  query: GGCACACACACACACATTGACCA
  target: TTAGCGGATCACACACACACACACGTTAAGCTAGGCTT
  scheme: dna
  mode: local
variants:
  letters: {}
  doublets: {doublets: true}
  doublets in windows: {doublets: true, window: 12}
