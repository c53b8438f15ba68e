# Voice and video share a triangle; one demand lists its own routes and may use a satellite.
name: multirate
routing: {policy: least-loaded, reservation: 2}
classes:
  - {name: voice, bandwidth: 1}
  - {name: video, bandwidth: 6}
links:
  - {from: A, to: B, capacity: 48, load: 24}
  - {from: A, to: C, capacity: 36, load: 15}
  - {from: B, to: C, capacity: 96}
  - {name: satellite, capacity: 12, reservation: 0}
demands:
  - {from: A, to: B, class: video, load: 2}
  - {from: A, to: C, class: video, load: 1.5}
  - {from: B, to: C, load: 90, routes: [{via: []}, {via: [A]}, {links: [satellite]}]}
