heuristic:
- {name: ils, iterations: 2}
- {name: edd}
instances:
- {name: file, path: paint_works, start: '2026-03-02 06:00'}
shop: [null]
objective: [total_tardiness]
alpha: [0.0]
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
name: plant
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
