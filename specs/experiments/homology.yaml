title: Which matrix best tells short stretches of Pfam families apart?
task: homology
with:
  sequences: ../data/pfam/fragments.fa
  scheme: blosum62
  correction: length
variants:
  blosum62:
  pam30: {set: {matrix: PAM30}}
  blosum45: {set: {matrix: BLOSUM45}}
