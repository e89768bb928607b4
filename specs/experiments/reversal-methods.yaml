title: How far are the greedy sorts from the fewest reversals?
task: reversals distance
with:
  orders: 3 -7 5 12 -1 9 -4 10 -2 -11 6 8  # made up
variants:  # the first is the baseline
  exact: {method: exact}
  breakpoint: {method: breakpoint}
  prefix: {method: prefix}
