# How trunk reservation moves the critical region of the paper's six-node network.
name: six-node network by reservation
scenario: ../six-node-moderate.yaml
load: "1.0:1.5:0.05"
reservation: [0, 3, 6]
