# Designed so that each demand blocks at most 5%.
version: 1
routing: {policy: sequential, reservation: 0}
classes:
  - {name: voice, bandwidth: 1, holding_time: 1, reservation: 1}
  - {name: video, bandwidth: 2, holding_time: 3}
links:
  - {from: A, to: B, capacity: 8, cost: 2}
  - {from: B, to: C, capacity: 8}
  - {from: C, to: A, capacity: 0}
demands:
  - {from: A, to: B, class: voice, load: 3}
  - {from: B, to: C, class: video, load: 1}
