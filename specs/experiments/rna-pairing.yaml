title: How many more pairs do wobble pairs and pseudoknots allow?
task: rna fold
with:
  file: GGCACUCAGUUAGCGAUCCAGUGCCAUGGAUCGUUAAGGCUUCGGCC  # made up
variants:  # the first is the baseline
  nested: {}
  wobble: {wobble: true}
  pseudoknot: {pseudoknots: 1}
