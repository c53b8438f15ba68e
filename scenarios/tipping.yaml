# Without trunk reservation this network is quiet for thousands of holding times, and then congested for a hundred.
# `lossnet regimes tipping` measures both. Try it again with `--reservation 2`.
name: tipping
complete: {nodes: 10, capacity: 100, load: 85}
