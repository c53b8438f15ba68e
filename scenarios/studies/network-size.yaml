# Does accuracy improve with size? Each network's load range is found automatically.
name: critical region by network size
generate: {kind: asymmetric, seed: 1}
nodes: [6, 12, 36]
capacity: [30, 120]
reservation: [3, 6]
