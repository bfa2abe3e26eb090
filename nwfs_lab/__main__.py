import sys

from nwfs_lab.cli import main

sys.exit(main())
