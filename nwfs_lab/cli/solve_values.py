"""Read the values of --sequence and --capacities for `nwfs-lab solve`, however they are written."""

import re
from itertools import pairwise
from pathlib import Path

from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError


def given_sequence(text: str, instance: Instance) -> tuple[list[int], str]:
    """Return the order of jobs that a text or the file of that name gives, and words for how it was read.

    Several separators are tried, each with the jobs' names and with their numbers from 0 and from 1. Raise InputError
    if no reading has each job once.
    """
    if len(text) < 200 and Path(text).is_file():
        text = Path(text).read_text(encoding="utf-8-sig", errors="replace")
    text = text.strip()
    if re.fullmatch(r"[][(){}\d\s,;>-]+", text):  # only numbers, so no bracket is part of a name
        text = text.strip("[](){}")
    n = instance.n_jobs
    readings = {
        "job names": list(instance.job_names),
        "job numbers from 0": [str(job) for job in range(n)],
        "job numbers from 1": [str(job + 1) for job in range(n)],
    }
    attempts = []
    for separators in (r"[>\n]", r"[,;\n]", r"[\s,;>]", r"[\s,;>-]"):
        given = [word.strip() for word in re.split(separators, text) if word.strip()]
        for reading, names in readings.items():
            if sorted(given) == sorted(names) and len(set(names)) == n:
                index = {name: job for job, name in enumerate(names)}
                return [index[name] for name in given], reading
            attempts.append((len(set(given) & set(names)), given, names))
    _, given, names = max(attempts, key=lambda attempt: attempt[0])  # the reading that knows the most words
    raise InputError(f"--sequence {_faults(given, names)}. Give each of the {n} jobs once, by name or number.")


def _faults(given: list[str], names: list[str]) -> str:
    """Return a clause on why the given words are no order of the jobs' names."""
    faults = {
        "lacks": set(names) - set(given),
        "has the unknown": set(given) - set(names),
        "repeats": {word for word, following in pairwise(sorted(given)) if word == following},
    }
    clauses = [f"{fault} {', '.join(sorted(words)[:5])}" for fault, words in faults.items() if words]
    return " and ".join(clauses) or "names jobs that share a name"


def given_capacities(text: str | None) -> int | list[int] | None:
    """Return the number of machines at each stage, or one number for all stages, or None if none was given."""
    if text is None:
        return None
    if not re.fullmatch(r"\[?\s*\d{1,9}([\s,]+\d{1,9})*\s*\]?", text):
        raise InputError(f'--capacities "{text}" is not a list of whole numbers. Give one for each stage, as in 2,3,2.')
    counts = list(map(int, re.findall(r"\d+", text)))
    return counts[0] if len(counts) == 1 else counts
