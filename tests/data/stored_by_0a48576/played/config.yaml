heuristic:
- {name: cfi}
instances:
- name: taillard
  names: [ta1, ta2]
alpha: [1.0]
r: [null]
seed: [0]
variation: [0.0, 0.3]
policy: [static, adaptive]
scenarios: [2]
reference: best_known
reference_time_limit: null
published: null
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
