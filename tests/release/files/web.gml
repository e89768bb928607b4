graph [
  directed 1
  node [
    id 0
    label "algae"
  ]
  node [
    id 1
    label "water flea"
  ]
  node [
    id 2
    label "snail"
  ]
  node [
    id 3
    label "perch"
  ]
  node [
    id 4
    label "pike"
  ]
  edge [
    source 0
    target 1
    weight 60.5
  ]
  edge [
    source 0
    target 2
    weight 25.0
  ]
  edge [
    source 1
    target 3
    weight 7.5
  ]
  edge [
    source 2
    target 3
    weight 2.5
  ]
  edge [
    source 3
    target 4
    weight 1.0
  ]
]
