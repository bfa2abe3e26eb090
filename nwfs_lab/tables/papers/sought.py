"""What a paper's table is being read for: one objective beside the makespan, and the roles that the user has named.

Both are held in context variables while the table is read. To one objective, the columns of any other are no values.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

TCT = "tct"
_SUM = "(sum|[σ∑])"
# How papers write each objective, as in "total flow time", "TWT" or "Σ w_j T_j". A space stands for any gap or none.
_WORDS = {
    TCT: rf"(total|sum of) (completion|flow) times?|flow times?|tct|tft|{_SUM} [cf] [ij]?|c sum",
    "weighted_completion_time": rf"(total |sum of )?weighted (total )?(completion|flow) times?|twct?"
    rf"|{_SUM} w [ij]? c [ij]?",
    "weighted_tardiness": rf"(total |sum of )?weighted (total )?tardiness|twt|{_SUM} w [ij]? t [ij]?",
    "max_lateness": "max(imum)?\\.? lateness|l max",
    "max_tardiness": "max(imum)?\\.? tardiness|t max",
    "tardy_jobs": rf"((no\.?|number) of )?(tardy|late) jobs|{_SUM} u [ij]?",
    "total_tardiness": rf"(total |sum of )?tardiness|tt|{_SUM} t [ij]?",
}
# They hold the words of the above, and mean something else.
_NEAR_MISSES = (
    "(mean|average|avg) (weighted )?tardiness|(weighted )?earliness (and |/ )?tardiness"
    "|weighted (number of )?tardy jobs"
)
_sought: ContextVar[str] = ContextVar("sought", default=TCT)
_named: ContextVar[dict[str, str]] = ContextVar("named")


@contextmanager
def seeking(objective: str, roles: dict[str, str]) -> Iterator[None]:
    """Set the objective and the user's roles for all tables that are read within the block."""
    sought_token = _sought.set(objective)
    named_token = _named.set(roles)
    try:
        yield
    finally:
        _sought.reset(sought_token)
        _named.reset(named_token)


def named_roles() -> dict[str, str]:
    """Return the role that the user gave to each column, by its name."""
    return _named.get()


def sought() -> str:
    """Return the name of the objective that is being read beside the makespan."""
    return _sought.get()


def words_for(objective: str) -> str:
    """Return a pattern for the ways to write an objective. A user's own objective goes by the words of its name."""
    return _WORDS.get(objective) or " ".join(map(re.escape, re.findall(r"[^\W_]+", objective.lower())))


def words_for_others(objective: str) -> str:
    """Return a pattern for all the known objectives but this one, and for phrases that only look like them."""
    return "|".join([_NEAR_MISSES, *(words for name, words in _WORDS.items() if name != objective)])
