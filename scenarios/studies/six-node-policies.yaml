# Which routing policies the approximation describes well, and which blocks least.
name: six-node network by policy
scenario: ../six-node-moderate.yaml
load: "0.9:1.5:0.1"
policy: [least-loaded, sequential, dar, random-alternative]
