title: How does clustering change a matrix that is built from Pfam's seed alignments?
task: matrix blosum
with:
  alignments: ../data/pfam/*.afa
  alphabet: protein
  pseudocount: 1
sweep:
  identity: [0.45, 0.62, 0.8, 1]
