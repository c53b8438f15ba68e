# Both approximations against the truth, from blocking of about 1e-12 to overload.
name: six-node network from rare blocking to overload
scenario: ../six-node-light.yaml
load: [0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.6, 2.0]
reservation: [0, 5]
rare: 1e-13
