heuristic:
- {name: spt}
instances:
- name: random
  count: 2
  due: [0.4, 0.6]
  jobs: 6
  machines: 2
objective: [weighted_tardiness]
alpha: [0.0]
r: [null]
seed: [0]
variation: [0.2]
policy: [static]
scenarios: [3]
reference: best_known
reference_time_limit: null
published: null
control: null
name: played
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
