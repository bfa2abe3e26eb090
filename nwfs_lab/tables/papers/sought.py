"""What a table is read for: an objective beside the makespan, and the roles that the user has named.

To one objective, the columns of any other are no values.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

TCT = "tct"
_SUM = "(sum|[σ∑])"
# A space stands for any gap or none.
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
    tokens = _sought.set(objective), _named.set(roles)
    try:
        yield
    finally:
        _sought.reset(tokens[0])
        _named.reset(tokens[1])


def named_roles() -> dict[str, str]:
    return _named.get()


def sought() -> str:
    return _sought.get()


def words_for(objective: str) -> str:
    """A user's objective goes by its name."""
    return _WORDS.get(objective) or " ".join(map(re.escape, re.findall(r"[^\W_]+", objective.lower())))


def words_for_others(objective: str) -> str:
    return "|".join([_NEAR_MISSES, *(words for name, words in _WORDS.items() if name != objective)])
