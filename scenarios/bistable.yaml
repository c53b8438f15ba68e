# Without trunk reservation this network has two regimes: a calm one, and a congested one in
# which calls on two-link routes crowd out direct calls. Try it again with `--reservation 10`.
name: bistable
routing: {policy: random-alternative, reservation: 0}
complete: {nodes: 32, capacity: 600, load: 563}
