"""Search a heuristic's options by racing, after irace (López-Ibáñez et al. 2016).

The search stores nothing. Its steps are seeded and do not depend on the number of trials, and every solve is stored.
So the same command takes the same steps, and those that were taken before cost nothing: that is how a tuning resumes.
"""

from nwfs_lab.tasks.racing.judging import Scores, SettingSolver
from nwfs_lab.tasks.racing.racing import race
from nwfs_lab.tasks.racing.space import Space
