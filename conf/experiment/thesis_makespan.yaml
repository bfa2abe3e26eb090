# @package _global_
# Ye (2017), Tables 4.1 to 4.4 and Figure 4.1.
heuristic: [lc, adt, ch, ait]
instances: [small, taillard]
alpha: [1]
thesis: makespan
