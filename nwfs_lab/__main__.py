"""Run the command line, for `python -m nwfs_lab`."""

import os
import sys

# `python -m` looks in the working folder first, where a random.py of the user's would stand in for Python's.
if sys.path[0] == os.getcwd() and not sys.flags.safe_path:
    sys.path.append(sys.path.pop(0))

from nwfs_lab.cli import main

sys.exit(main())
