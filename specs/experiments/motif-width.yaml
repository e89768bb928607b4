title: Which width does the evidence favour, for a planted motif of 12 bases?
task: motif find
with: {file: ../data/planted-motif.fasta, effort: 0.5}
sweep:
  width: [8, 10, 12, 14, 16]
