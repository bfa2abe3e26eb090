"""Random streams derived by hashing, so that no result depends on the order of the work."""

import hashlib

import numpy as np


def stream(*parts: object) -> np.random.Generator:
    """Return a random generator that is seeded by a hash of these values, so equal values give equal numbers."""
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:16]))
