title: How much does an aligned pair of bases tell, as sequences drift apart?
task: matrix pam
with: {mutations: ../data/kimura.txt, round: false}
sweep:
  distance: [1, 10, 25, 50, 100, 200]
