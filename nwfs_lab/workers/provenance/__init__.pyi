from .inputs import WORKER_DEFAULTS as WORKER_DEFAULTS
from .inputs import spoken as spoken
from .inputs import versions_used as versions_used
from .ledger import Ledger as Ledger
from .ledger import Link as Link
from .ledger import inputs_text as inputs_text
from .recorder import Recorder as Recorder
from .tracer import Tracer as Tracer
