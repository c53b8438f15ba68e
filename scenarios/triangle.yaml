# Three nodes: small enough for `lossnet solve --method exact`.
name: triangle
routing: {policy: least-loaded, reservation: 1}
links:
  - {from: A, to: B, capacity: 6, load: 5}
  - {from: A, to: C, capacity: 8, load: 4.5}
  - {from: B, to: C, capacity: 5, load: 3}
