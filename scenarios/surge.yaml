# A surge of a quarter, for four holding times, tips this network into congestion that long outlasts it.
# `lossnet compare surge` shows that. Try it again with `--reservation 3`.
name: surge
complete: {nodes: 10, capacity: 100, load: 84}
timeline:
  end: 40
  step: 4
  changes:
    - {at: 4, load_factor: 1.25}
    - {at: 8, load_factor: 1}
