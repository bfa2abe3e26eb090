# @package _global_
# Ye (2017), Figure 4.3.
heuristic: [cfi]
instances: [taillard]
alpha: [0]
r: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
thesis: iterations
