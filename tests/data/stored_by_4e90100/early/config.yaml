heuristic:
- {name: exact, iterations: 5}
- {name: edd}
instances:
- {name: file, path: early_jobs.json}
objective: [max_lateness]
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
name: early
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
