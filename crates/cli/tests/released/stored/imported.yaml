# traffic was taken to be in erlangs (--unit gives the traffic per erlang)
# demands without routes take their 3 shortest paths by length (--paths)
version: 1
name: links
routing: {policy: least-loaded, reservation: 1, paths: 3}
links:
  - {from: A, to: B, capacity: 8, length: 120}
  - {from: B, to: C, capacity: 6, length: 80}
  - {from: C, to: D, capacity: 7, length: 95}
  - {from: D, to: A, capacity: 9, length: 60}
  - {from: A, to: C, capacity: 5, length: 150}
demands:
  - {from: A, to: B, load: 5}
  - {from: A, to: C, load: 4}
  - {from: B, to: D, load: 2.5}
  - {from: C, to: D, load: 4}
