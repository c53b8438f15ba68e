scenario: optical.yaml
load: [0.8, 1]
calls: 2e4
refine: false
