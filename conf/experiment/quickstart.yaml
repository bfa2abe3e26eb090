# @package _global_
# What `make run` runs: the thesis's heuristics and NEH on all of Taillard, under both objectives.
heuristic: [isa, neh, ait, cfi]
instances: [taillard]
alpha: [0, 1]
