heuristic:
- {name: exact}
- {name: edd}
instances:
- name: random
  count: 2
  due: [0.1, 0.6]
  jobs: 5
  machines: 2
objective: [off_due]
alpha: [0.0]
r: [null]
seed: [0]
variation: [null]
policy: [static]
scenarios: [100]
reference: best_known
reference_time_limit: null
published: null
control: null
name: own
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
