from .played import Played as Played
from .replaying import POLICIES as POLICIES
from .replaying import check_replays as check_replays
from .replaying import replay as replay
from .scenarios import FIGURES as FIGURES
from .scenarios import Trial as Trial
from .scenarios import try_out as try_out
