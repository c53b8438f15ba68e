version: 1
name: asymmetric-3x9-seed1
routing: {policy: least-loaded, reservation: 2}
links:
  - {from: 1, to: 2, capacity: 9, load: 7.49}
  - {from: 1, to: 3, capacity: 8, load: 7.167}
  - {from: 2, to: 3, capacity: 10, load: 8.293}
