heuristic:
- {name: edd}
- {name: atc}
- {name: ils, iterations: 5}
instances:
- name: random
  count: 3
  due: [0.4, 0.6]
  jobs: 12
  machines: 3
objective: [total_tardiness]
alpha: [0.0, 0.5]
r: [null]
seed: [0]
variation: [null]
policy: [static]
scenarios: [100]
reference: best_known
reference_time_limit: null
published: null
control: edd
name: due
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
