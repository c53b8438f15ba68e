scenario: generated.yaml
load: [0.8, 1]
reservation: [1, 2]
methods: reduced-load
calls: 2e4
refine: false
