name: random
distribution: job_correlated
