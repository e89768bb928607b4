# A fair coin and a bent one.
alphabet: "HT"
start: {fair: 2/3, bent: 1/3}
states:
  fair:
    emit: uniform
    next: {fair: 0.9, bent: 0.1}
  bent:
    emit: {H: 0.9, T: 0.1}
    next: {fair: 0.2, bent: 0.8}
