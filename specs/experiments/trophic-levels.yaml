title: Do flows change the trophic levels of a pond?
task: foodweb levels
with: {file: ../data/pond.csv}
variants:
  links: {unweighted: true}
  flows: {}
