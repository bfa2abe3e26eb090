# @package _global_
# Ye (2017), Figure 4.4.
heuristic: [ait, cfi, ls, ch]
instances: [taillard]
alpha: [0, 0.25, 0.5, 0.75, 1]
thesis: tradeoff
