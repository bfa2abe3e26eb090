heuristic:
- {name: neh}
- {name: ig}
instances:
- {name: random, count: 2, jobs: 6, machines: 3}
shop:
- {name: no_wait}
- {name: blocking}
- {name: waiting, max_wait: 5.0}
- {name: factories}
objective: [null]
alpha: [1.0]
rho: [1]
r: [null]
seed: [0]
variation: [null]
policy: [static]
scenarios: [100]
reference: best_known
reference_time_limit: null
published: null
roles: null
control: null
name: shops
output_dir: outputs
n_jobs: -1
timeout: null
fresh: false
debug: false
report: false
tracking: false
backend: local
scheduler: null
thesis: null
notes: {}
format: 1
