from .background import mlflow_in_background as mlflow_in_background
from .mirroring import Entry as Entry
from .mirroring import mirror as mirror
from .server import leaderboard_page as leaderboard_page
from .server import serving as serving
from .store import outside_uri as outside_uri
from .store import surviving_mlflow as surviving_mlflow
from .sweeps import track as track
