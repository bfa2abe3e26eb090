name: random
distribution: uniform
