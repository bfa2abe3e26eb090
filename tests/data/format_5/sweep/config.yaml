heuristic:
- {name: spt}
- {name: cfi}
- {name: ils, iterations: 20}
- {name: exact, iterations: 20}
instances:
- name: random
  capacities: [1, 2, 1]
  count: 3
  jobs: 6
  machines: 3
shop: [null]
objective: [null]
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
name: sweep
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
