from .circuit import prove_by_circuit as prove_by_circuit
from .subsets import SUBSET_JOBS as SUBSET_JOBS
from .subsets import least_seconds as least_seconds
from .subsets import optimal_sequence as optimal_sequence
from .subsets import prove_by_subsets as prove_by_subsets
