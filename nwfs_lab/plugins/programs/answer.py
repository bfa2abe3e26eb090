"""Decide which of the sequences in an outside program's output is its answer. Between two, nothing is guessed.

A sequence has each of the n jobs once, counted from 0 or 1. A block is a run of whole numbers with no word between
them, and a label is the words that come before it, such as "best:". The program's YAML file may give the label of the
answer.
"""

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

# The words of a label that marks a sequence as no final answer.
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
    """One sequence in the output that may be the answer."""

    jobs: list[int]  # as printed
    label: str = ""  # the words that it follows

    def __str__(self) -> str:
        jobs = " ".join(map(str, self.jobs[:_SHOWN_JOBS]))
        if len(self.jobs) > _SHOWN_JOBS:
            jobs += " ..."
        return f'"{self.label} {jobs}"' if self.label else f'"{jobs}"'


class _Unclear(Exception):
    """The error that says why an output has no one answer, in words that follow the program's name."""


def sequence_in(output: str, n: int, label: str | None = None) -> list[int]:
    """Return the sequence that a program gave as its answer, counted from 0, or raise HeuristicError.

    `label` is the text that the answer follows. Without it, all sequences in the output must agree.
    """
    if n == 1 and re.search(r"\d", output):
        return [0]
    output = "\n".join(_COLOUR.sub("", output).splitlines())
    try:
        return from_zero(_only_sequence(output, n) if label is None else _labelled_sequence(output, n, label))
    except _Unclear as fault:
        raise HeuristicError(f'{fault} Its output ended: "{output[-200:].strip()}". {_remedy(output, n)}') from None


def without_choices(output: str, n: int) -> tuple[str, list[int] | None]:
    """Return the output without its line "choices: 0 1 0", and that line's numbers, or None if it has no such line."""
    output = _COLOUR.sub("", output)
    lines = {tuple(re.findall(r"[^\s,;()\[\]{}]+", line)) for line in _CHOICES.findall(output)}
    if not lines:
        return output, None
    lines_differ = len(lines) > 1
    words = lines.pop()
    if lines_differ or len(words) != n or not all(word.isdecimal() and len(word) < 10 for word in words):
        fault = "different lines of choices" if lines_differ else f'the choices "{" ".join(words[:_SHOWN_JOBS])}"'
        raise HeuristicError(
            f'printed {fault}. Let it print one line with "choices:" and {n} whole numbers: by job, counted from 0.'
        )
    return _CHOICES.sub("", output), list(map(int, words))


def _only_sequence(output: str, n: int) -> list[int]:
    """Return the one sequence in the output of a program that declares no label for it, or raise _Unclear.

    It is unclear if another sequence differs from it, if a faulty one follows it, or if an output of several lines
    marks it as not final, as with "initial".
    """
    candidates, rest = _candidates(output, n)
    if not candidates:
        return _agreed_sequence(list(map(_Candidate, scattered_sequences(output, n))), n)
    columns, beside_tables = split_tables(rest, n)
    rivals = columns + scattered_sequences(rest, n) + overlong_sequences(output, n)
    sequence = _agreed_sequence([*candidates, *map(_Candidate, rivals)], n)
    # A first guess must not be passed off as the result because the result is faulty or missing.
    if _has_faulty_sequence(beside_tables, n):
        raise _Unclear(f"printed {candidates[-1]}, and then what may be a faulty sequence of the {n} jobs.")
    if "\n" in output.strip() and all(_NOT_FINAL.search(candidate.label) for candidate in candidates):
        raise _Unclear(f"gave no sequence but {candidates[-1]}, which may not be its answer.")
    return sequence


def _has_faulty_sequence(text: str, n: int) -> bool:
    """Return whether any block of numbers in the text looks like a sequence that went wrong."""
    return any(may_be_faulty_sequence(block, n) for block in blocks_in(text))


def _candidates(output: str, n: int) -> tuple[list[_Candidate], str]:
    """Return the sequences that have no words between their jobs, and the output after the last of them."""
    candidates = []
    last_end = 0
    for block in blocks_in(output):
        before = output[max(last_end, block.start - _LONGEST_LABEL) : block.start]
        for jobs, end in sequences_in(block, n):
            candidates.append(_Candidate(jobs, _label_ending(before)))
            last_end = end
    return candidates, output[last_end:]


def _label_ending(text: str) -> str:
    """Return the label of the numbers that follow this text: its last line, or else the heading above that.

    The likes of "Starting search" are no headings.
    """
    text = re.sub(r"(?i)[ \t(\[{]*(\b(job|j)[ _#]?)?\Z", "", text)  # a bracket or a "job" belongs to the numbers
    above, _, line = text.rpartition("\n")
    heading = above.rpartition("\n")[2].strip()
    is_heading = heading.endswith(":") or not (_NOT_FINAL.search(heading) or re.search(r"\d", heading))
    if line.strip():
        return line.strip()
    return heading if is_heading else ""


def _agreed_sequence(candidates: list[_Candidate], n: int) -> list[int]:
    """Return the sequence that all candidates give, or raise _Unclear if there is none or they differ."""
    if not candidates:
        raise _Unclear(f"gave no sequence. It must print each of the {n} jobs once, counted from 0 or 1.")
    first = candidates[0]
    for other in reversed(candidates):
        if from_zero(other.jobs) != from_zero(first.jobs):
            raise _Unclear(f"printed different sequences, and either may be its answer: {first} and {other}.")
    return first.jobs


def _labelled_sequence(output: str, n: int, label: str) -> list[int]:
    """Return the sequence that follows the label's last appearance, or raise _Unclear.

    A later label that is like it, such as "new best" for "best", must not be followed by another sequence.
    """
    ends = _ends_of(label, output)
    if not ends:
        raise _Unclear(f'never printed "{label}" as a label of its own, which its YAML file gives as result.')
    found = {words: _sequences_after_label(output[end:], n) for words, end in ends.items()}
    # "best cost: 1234" is no rival of "best", but "new best: 1 1 2" is.
    rivals = {words: sequences or [] for words, sequences in found.items() if sequences is not None or words == label}
    if not rivals or not all(rivals.values()):
        raise _Unclear(f'gave no sequence after its last "{label}": each of the {n} jobs once, counted from 0 or 1.')
    return _agreed_sequence([_Candidate(jobs, words) for words, sequences in rivals.items() for jobs in sequences], n)


def _ends_of(label: str, output: str) -> dict[str, int]:
    """Return where the label last ends, and likewise each later one such as "new best" or "Best", by their words."""
    pattern = "(?i)" + r"[ \t]*".join(map(re.escape, re.findall(r"\w+|\S", label)))  # in any case, with any spacing
    if label[-1].isalnum():
        pattern += r"(?![^\W_])"  # and not as the start of a longer word
    ends: dict[str, int] = {}
    for found in reversed(list(re.finditer(pattern, output))):
        before = _WORDS_BEFORE.search(output, max(0, found.start() - _LONGEST_LABEL), found.start())
        after = _WORDS_AFTER.match(output, found.end()) if label[-1].isalpha() else None
        prefix = before[0] if before else ""
        suffix = after[0] if after else ""
        if not _NOT_FINAL.search(f"{prefix} {suffix}"):
            ends.setdefault(prefix + " ".join(found[0].split()) + suffix, found.end())
        if label in ends:
            break
    return ends


def _sequences_after_label(text: str, n: int) -> list[list[int]] | None:
    """Return the sequences in the first block of numbers after a label, on its line or else below it.

    `text` is the output from the label's end. The list is empty if that block is no sequence of the answer. If there is
    no block, return the sequences that have words between their jobs, or None if there are none.
    """
    lines = text.split("\n")
    next_part = next((index for index in range(1, len(lines)) if _begins_another_part(lines[index])), len(lines))
    section = "\n".join(lines[:next_part])
    block = None
    for part in (lines[0], section):
        block = next(blocks_in(part), None)
        between = part[: block.start] if block else ""
        if block and not (_NOT_FINAL.search(between) or _ANOTHER_SUBJECT.search(between)):
            found = list(sequences_in(block, n))
            if found:
                _, last_end = found[-1]
                if not _has_faulty_sequence(part[last_end : block.ends[-1]], n):
                    return [jobs for jobs, _ in found]
    if block:
        return []
    return scattered_sequences(section, n) or None


def _begins_another_part(line: str) -> bool:
    """Return whether the line begins with a label of its own, and is not a lone figure such as "cost = 1234"."""
    is_figure = any(map(str.isdecimal, line)) and next(blocks_in(line), None) is None
    return bool(_LABELLED_LINE.match(line)) and not is_figure


def _remedy(output: str, n: int) -> str:
    """Return advice on how to make the answer clear. It suggests a printed label only if that is seen to work."""
    candidates, _ = _candidates(output, n)
    final = [candidate for candidate in candidates if not _NOT_FINAL.search(candidate.label)]
    if final:
        last = final[-1]
        phrases = re.findall(r"[^\W\d][^\d,;(){}\[\]]*", last.label)
        for label in map(str.strip, reversed(phrases)):
            with suppress(_Unclear):
                if _labelled_sequence(output, n, label) == last.jobs:
                    quoted = json.dumps(label, ensure_ascii=False)
                    return f"If its answer is {last}, give its YAML file the line `result: {quoted}`."
    return 'Let it print "answer:" and then the jobs alone, and give its YAML file the line `result: "answer:"`.'
