heuristic:
- {name: ig, iterations: 1}
instances:
- {name: random, count: 1}
objective: [null]
alpha: [1.0]
r: [null]
seed: [0]
variation: [null]
policy: [static]
scenarios: [100]
reference: best_known
reference_time_limit: null
published: null
control: null
name: tuned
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
