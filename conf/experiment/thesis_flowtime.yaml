# @package _global_
# Ye (2017), Tables 4.5 to 4.9 and Figure 4.2.
heuristic: [ph1p, fnm, ls, cfi]
instances: [small, taillard]
alpha: [0]
thesis: flowtime
