routing: {policy: sequential, paths: 2}
spectrum:
  assignment: best-fit
  guard: 1
  formats: [{reach: 625, rate: 50}, {rate: 25}]
total_load: 6
classes:
  - {rate: 50, share: 3}
  - {rate: 100, share: 1}
links:
  - {from: A, to: B, capacity: 12, length: 400}
  - {from: B, to: C, capacity: 12, length: 700}
  - {from: C, to: A, capacity: 12, length: 900}
