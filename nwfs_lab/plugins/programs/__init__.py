"""Use a program in any language as a heuristic, described by a few lines of YAML."""

from nwfs_lab.plugins.programs.config import read_program
from nwfs_lab.plugins.programs.program import Program
