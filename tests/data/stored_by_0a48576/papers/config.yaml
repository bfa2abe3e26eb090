heuristic:
- {name: ait}
- {name: spt}
instances:
- name: taillard
  names: [ta1, ta2, ta3, ta4, ta5, ta6]
alpha: [1.0]
r: [null]
seed: [0]
variation: [null]
policy: [static]
scenarios: [100]
reference: best_known
reference_time_limit: null
published: paper.csv
name: papers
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
