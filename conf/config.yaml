# The defaults of every sweep. A list is swept: there is a run for each combination of the first eleven keys.
heuristic: [isa, ait, cfi]   # names, or entries with options: {name: ils, time_limit: 2}
instances: [taillard]        # the instance sets, likewise: {name: taillard, max_jobs: 50}
shop: [null]                 # likewise: blocking, or {name: factories, count: 3}; null is each instance's own, as a rule no_wait
objective: [null]            # what alpha=0 means, such as total_tardiness; null is total completion time
alpha: [null]                # the weight of makespan, and the rest goes to the objective; null is 1, or 0 if one is named;
                             # front, alone, scores the whole trade-off between the two
rho: [null]                  # a budget of n·(m/2)·rho ms for each heuristic that takes one; null leaves each its own
r: [null]                    # passes; null is each heuristic's own default
seed: [0]                    # for heuristics that draw random numbers, and for the scenarios
variation: [null]            # of actual times around the planned ones, such as 0.3; null plays no plan
policy: [static]             # when a played plan calls its jobs: static, shift or adaptive
scenarios: [100]             # how many draws of actual times each plan is played on

reference: best_known        # or best_found, or exact, or a table with a paper's best-known values
reference_time_limit: null   # CPU seconds for each solve of reference=exact; null is the default of `exact`
published: null              # a table with a paper's own results, to stand beside ours
roles: null                  # what some columns of those tables are, as "Gap=unused"; without one, those of the instances
control: null                # a heuristic to test the others against; null tests all pairs

name: null                   # of the result folder; null is the experiment's name, else those of the instance sets
output_dir: outputs          # where result folders, stored solves and MLflow's database live
report: true                 # write report.html, with its tables and figures
tracking: true               # log to MLflow
thesis: null                 # set printed results of Ye (2017) beside ours: makespan, flowtime, iterations, tradeoff;
                             # or answer one of its open questions: allocation, balance, adaptive

n_jobs: -1                   # workers; -1 is one for each core
timeout: null                # hard limit on each solve, in seconds of wall time; compilation gets up to 120 s more
fresh: false                 # solve again even what is stored, for fresh timings
debug: false                 # solve in this process, let exceptions through, store no solve
backend: local               # or dask
scheduler: null              # the address of a Dask scheduler; null starts a local cluster
