name: random
distribution: lognormal
