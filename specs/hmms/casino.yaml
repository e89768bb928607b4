# The occasionally dishonest casino: now and then it swaps a fair die for one that favours six.
alphabet: "123456"
start: {fair: 2/3, loaded: 1/3}
states:
  fair:
    emit: uniform
    next: {fair: 0.95, loaded: 0.05}
  loaded:
    emit: [0.1, 0.1, 0.1, 0.1, 0.1, 0.5]
    next: {fair: 0.1, loaded: 0.9}
