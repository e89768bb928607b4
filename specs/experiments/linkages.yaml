title: Which linkage, and how many clusters, suit a time course of four shapes?
task: cluster cut
with: {file: ../data/time-course.csv, distance: correlation}
variants:
  average: {linkage: average}
  single: {linkage: single}
  complete: {linkage: complete}
sweep:
  k: [2, 3, 4, 6]
