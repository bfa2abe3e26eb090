"""Which of the sequences in a program's output is its answer. Between two, nothing is guessed."""

import json
import re
from contextlib import suppress
from typing import NamedTuple

from nwfs_lab.plugins.programs.printed import (
    JOB_PREFIX,
    blocks_in,
    from_zero,
    may_be_faulty_sequence,
    overlong_sequences,
    scattered_sequences,
    sequences_in,
    split_tables,
)
from nwfs_lab.support import HeuristicError

_NOT_FINAL = re.compile(
    r"(?i)(?<![a-z])(?<![a-z]-)(init(ial)?|start(ing)?|old|prev(ious)?|original|input|read|given|second|worst)(?![a-z])"
)
_ANOTHER_SUBJECT = re.compile(r"(?i)(?<![a-z])(cur(rent|r)?|cand(idate)?|trial|neighbou?r)(?![a-z])")
_COLOUR = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_WORDS_BEFORE = re.compile(r"([^\W\d_]+[ _-])*[^\W\d_]*\Z")
_WORDS_AFTER = re.compile(rf"([ _-](?!{JOB_PREFIX})[^\W\d_]+)*")
_LABELLED_LINE = re.compile(rf"\W*(?!{JOB_PREFIX})[^\W\d]")
_CHOICES = re.compile(r"(?im)\bchoices\b[\"' \t]*[:=]?(.*)$")
_LONGEST_LABEL = 80
_SHOWN_JOBS = 50


class _Candidate(NamedTuple):
    jobs: list[int]  # as printed
    label: str = ""  # the words that it follows

    def __str__(self) -> str:
        jobs = " ".join(map(str, self.jobs[:_SHOWN_JOBS])) + " ..." * (len(self.jobs) > _SHOWN_JOBS)
        return f'"{self.label} {jobs}"' if self.label else f'"{jobs}"'


class _Unclear(Exception):
    """Why an output has no one answer, in words that follow the program's name."""


def sequence_in(output: str, n: int, label: str | None = None) -> list[int]:
    """Counted from 0. `label` is what the answer follows."""
    if n == 1 and re.search(r"\d", output):
        return [0]
    output = "\n".join(_COLOUR.sub("", output).splitlines())
    try:
        return from_zero(_only_sequence(output, n) if label is None else _labelled_sequence(output, n, label))
    except _Unclear as fault:
        raise HeuristicError(f'{fault} Its output ended: "{output[-200:].strip()}". {_remedy(output, n)}') from None


def without_choices(output: str, n: int) -> tuple[str, list[int] | None]:
    """Return the output without its line "choices: 0 1 0", and the numbers of that. They are None if it has none."""
    output = _COLOUR.sub("", output)
    found = {tuple(re.findall(r"[^\s,;()\[\]{}]+", line)) for line in _CHOICES.findall(output)}
    if not found:
        return output, None
    words = found.pop()
    if found or len(words) != n or not all(word.isdecimal() and len(word) < 10 for word in words):
        fault = "different lines of choices" if found else f'the choices "{" ".join(words[:_SHOWN_JOBS])}"'
        raise HeuristicError(
            f'printed {fault}. Let it print one line with "choices:" and {n} whole numbers: by job, counted from 0.'
        )
    return _CHOICES.sub("", output), list(map(int, words))


def _only_sequence(output: str, n: int) -> list[int]:
    candidates, rest = _candidates(output, n)
    if not candidates:
        return _agreed(list(map(_Candidate, scattered_sequences(output, n))), n)
    columns, beside_tables = split_tables(rest, n)
    rivals = columns + scattered_sequences(rest, n) + overlong_sequences(output, n)
    sequence = _agreed([*candidates, *map(_Candidate, rivals)], n)
    # A first guess must not be passed off as the result because the result is faulty or missing.
    if _has_faulty_sequence(beside_tables, n):
        raise _Unclear(f"printed {candidates[-1]}, and then what may be a faulty sequence of the {n} jobs.")
    if "\n" in output.strip() and all(_NOT_FINAL.search(candidate.label) for candidate in candidates):
        raise _Unclear(f"gave no sequence but {candidates[-1]}, which may not be its answer.")
    return sequence


def _has_faulty_sequence(text: str, n: int) -> bool:
    return any(may_be_faulty_sequence(block, n) for block in blocks_in(text))


def _candidates(output: str, n: int) -> tuple[list[_Candidate], str]:
    """The sequences that stand together, and the output after the last."""
    candidates, done = [], 0
    for block in blocks_in(output):
        before = output[max(done, block.start - _LONGEST_LABEL) : block.start]
        for jobs, end in sequences_in(block, n):
            candidates.append(_Candidate(jobs, _label_ending(before)))
            done = end
    return candidates, output[done:]


def _label_ending(text: str) -> str:
    """The last line, or else the heading above it. The likes of "Starting search" are no headings."""
    text = re.sub(r"(?i)[ \t(\[{]*(\b(job|j)[ _#]?)?\Z", "", text)
    above, _, line = text.rpartition("\n")
    heading = above.rpartition("\n")[2].strip()
    is_heading = heading.endswith(":") or not (_NOT_FINAL.search(heading) or re.search(r"\d", heading))
    return line.strip() or (heading if is_heading else "")


def _agreed(candidates: list[_Candidate], n: int) -> list[int]:
    if not candidates:
        raise _Unclear(f"gave no sequence. It must print each of the {n} jobs once, counted from 0 or 1.")
    first = candidates[0]
    for other in reversed(candidates):
        if from_zero(other.jobs) != from_zero(first.jobs):
            raise _Unclear(f"printed different sequences, and either may be its answer: {first} and {other}.")
    return first.jobs


def _labelled_sequence(output: str, n: int, label: str) -> list[int]:
    ends = _ends_of(label, output)
    if not ends:
        raise _Unclear(f'never printed "{label}" as a label of its own, which its YAML file gives as result.')
    found = {words: _sequences_after_label(output[end:], n) for words, end in ends.items()}
    # "best cost: 1234" is no rival of "best", but "new best: 1 1 2" is.
    rivals = {words: sequences or [] for words, sequences in found.items() if sequences is not None or words == label}
    if not rivals or not all(rivals.values()):
        raise _Unclear(f'gave no sequence after its last "{label}": each of the {n} jobs once, counted from 0 or 1.')
    return _agreed([_Candidate(jobs, words) for words, sequences in rivals.items() for jobs in sequences], n)


def _ends_of(label: str, output: str) -> dict[str, int]:
    """Where the label last ends; and likewise each later one that is like it, such as "new best" or "Best"."""
    pattern = r"[ \t]*".join(map(re.escape, re.findall(r"\w+|\S", label)))
    pattern = f"(?i){pattern}" + r"(?![^\W_])" * label[-1].isalnum()
    ends: dict[str, int] = {}
    for found in reversed(list(re.finditer(pattern, output))):
        before = _WORDS_BEFORE.search(output, max(0, found.start() - _LONGEST_LABEL), found.start())
        after = _WORDS_AFTER.match(output, found.end()) if label[-1].isalpha() else None
        prefix, suffix = before[0] if before else "", after[0] if after else ""
        if not _NOT_FINAL.search(f"{prefix} {suffix}"):
            ends.setdefault(prefix + " ".join(found[0].split()) + suffix, found.end())
        if label in ends:
            break
    return ends


def _sequences_after_label(text: str, n: int) -> list[list[int]] | None:
    """Those in the first numbers that stand together, on the label's line or else below. None if there are no such."""
    lines = text.split("\n")
    count = next((index for index in range(1, len(lines)) if _begins_another_part(lines[index])), len(lines))
    section, block = "\n".join(lines[:count]), None
    for part in (lines[0], section):
        block = next(blocks_in(part), None)
        between = part[: block.start] if block else ""
        if block and not (_NOT_FINAL.search(between) or _ANOTHER_SUBJECT.search(between)):
            found = list(sequences_in(block, n))
            if found and not _has_faulty_sequence(part[found[-1][1] : block.ends[-1]], n):
                return [jobs for jobs, _ in found]
    return [] if block else scattered_sequences(section, n) or None


def _begins_another_part(line: str) -> bool:
    """A line with a label of its own does, but for a lone figure such as "cost = 1234"."""
    is_figure = any(map(str.isdecimal, line)) and next(blocks_in(line), None) is None
    return bool(_LABELLED_LINE.match(line)) and not is_figure


def _remedy(output: str, n: int) -> str:
    """A label is suggested only if it is seen to work."""
    candidates = [candidate for candidate in _candidates(output, n)[0] if not _NOT_FINAL.search(candidate.label)]
    for last in candidates[-1:]:
        phrases = re.findall(r"[^\W\d][^\d,;(){}\[\]]*", last.label)
        for label in map(str.strip, reversed(phrases)):
            with suppress(_Unclear):
                if _labelled_sequence(output, n, label) == last.jobs:
                    quoted = json.dumps(label, ensure_ascii=False)
                    return f"If its answer is {last}, give its YAML file the line `result: {quoted}`."
    return 'Let it print "answer:" and then the jobs alone, and give its YAML file the line `result: "answer:"`.'
