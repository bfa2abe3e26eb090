heuristic:
- {name: pareto}
- {name: neh}
instances:
- {name: random, count: 2, jobs: 6, machines: 3}
shop: [null]
objective: [null]
alpha: [front]
rho: [null]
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
name: fronts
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
