"""Record what a solve read besides its own code, as a compiler's dependency file does, and tell if it has changed."""

from nwfs_lab.workers.provenance.inputs import (
    ABSENT,
    BY_PATH,
    LIBRARY_CODE,
    OF_THE_PROBLEM,
    UNDECLARED,
    UNMATCHED,
    UNSEEN,
    WORKER_DEFAULTS,
    declared_files,
    library,
    spoken,
    versions_used,
)
from nwfs_lab.workers.provenance.ledger import InputLedger, Link, inputs_text
from nwfs_lab.workers.provenance.recorder import Recorder
