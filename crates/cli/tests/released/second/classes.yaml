classes: [{name: voice, reservation: 1}, {name: video, bandwidth: 2, holding_time: 3}]
routing: {policy: sequential, reservation: 1}
links:
  - {from: A, to: B, capacity: 9, cost: 2}
  - {from: B, to: C, capacity: 8}
  - {from: C, to: A, capacity: 7}
demands:
  - {from: A, to: B, class: voice, load: 3}
  - {from: B, to: C, class: video, load: 1}
