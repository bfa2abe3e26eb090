"""The line's exact methods, which give an optimal sequence with a proof, or else a valid lower bound."""

from nwfs_lab.shops.line.proofs.branching import optimum_by_branching
from nwfs_lab.shops.line.proofs.by_position import affords_relaxation, prove_by_position
from nwfs_lab.shops.line.proofs.by_time import affords_times, prove_by_time
from nwfs_lab.shops.line.proofs.circuit import prove_by_circuit
from nwfs_lab.shops.line.proofs.subsets import (
    SUBSET_JOBS,
    min_seconds,
    optimal_sequence,
    prove_by_subsets,
    subset_bytes,
)
from nwfs_lab.shops.line.proofs.subtours import prove_by_subtours
