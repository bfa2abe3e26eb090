name: random
distribution: machine_correlated
