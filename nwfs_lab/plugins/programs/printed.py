"""Find whatever could be a sequence in an outside program's output: each of the n jobs once, counted from 0 or 1."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

JOB_PREFIX = r"(?i:\b(?:job|j)[ _#]?(?=\d))"
_NUMBER = re.compile(r"(?:(?<!\S)-)?\d+(?:\.\d+)?")
_TOKEN = re.compile(
    # A line's running number, a decimal, a date or a hash is as little a job as a word is.
    rf"(?P<other>^[ \t]*{JOB_PREFIX}?\d+[ \t]*[:=](?!>)|\d+(?:\.\d+)+|\d{{4}}-\d\d-\d\d|\d{{19,}})"
    rf"|(?P<number>(?:(?<!\S)-)?\d+)|{JOB_PREFIX}|=>"
    r"|(?P<gap>[\n()\[\]{};|])|(?P<word>[:=/%]|[^\W\d]+\d*)",
    re.MULTILINE,
)


class NumberBlock(NamedTuple):
    """A run of whole numbers with no word between them. Line ends and brackets divide it into pieces."""

    start: int
    pieces: list[list[int]]
    ends: list[int]  # where each piece ends in the text


def blocks_in(text: str) -> Iterator[NumberBlock]:
    """Yield each block of two or more numbers in the text. Lone numbers are costs, counts and times."""
    block, previous_kind = None, None
    for token in _TOKEN.finditer(f"{text}\nend"):  # the added word closes the last block
        if token.lastgroup == "number":
            block = block or NumberBlock(token.start(), [], [])
            if previous_kind != "number":
                block.pieces.append([])
                block.ends.append(0)
            block.pieces[-1].append(int(token[0]))
            block.ends[-1] = token.end()
        elif block and token.lastgroup in ("word", "other"):
            if sum(map(len, block.pieces)) > 1:
                yield block
            block = None
        previous_kind = token.lastgroup or previous_kind


def from_zero(sequence: list[int]) -> list[int]:
    """Return the sequence with its jobs counted from 0."""
    first = min(sequence)
    return [job - first for job in sequence]


def _is_sequence(numbers: list[int], n: int) -> bool:
    """Return whether the numbers are each of the n jobs once, counted from 0 or 1."""
    return len(numbers) == n and min(numbers) in (0, 1) and sorted(from_zero(numbers)) == list(range(n))


def sequences_in(block: NumberBlock, n: int) -> Iterator[tuple[list[int], int]]:
    """Yield each sequence in the block, with where it ends in the text.

    A sequence is made of whole pieces, but for a cost at either end that is no job's number.
    """
    count, total = 0, 0  # of the numbers so far that could be jobs
    beginnings = {}  # by the count before a piece: its index, and the total before it
    for last, piece in enumerate(block.pieces):
        if not (jobs := _possible_jobs(piece, n)):
            continue
        beginnings[count] = last, total
        count += len(jobs)
        total += sum(jobs)
        first, total_before = beginnings.get(count - n, (None, 0))
        # The sum spares a long log the closer look.
        if first is not None and total - total_before in (n * (n - 1) // 2, n * (n + 1) // 2):
            numbers = list(chain.from_iterable(block.pieces[first : last + 1]))
            sequence = _possible_jobs(numbers, n)
            is_unbroken = numbers[numbers.index(sequence[0]) :][:n] == sequence
            if is_unbroken and len(numbers) < 2 * n and _is_sequence(sequence, n):
                yield sequence, block.ends[last]


def overlong_sequences(text: str, n: int) -> list[list[int]]:
    """Return the sequences that remain when a piece of n + 1 numbers loses its first or its last.

    That number may be a cost as well as a job too many.
    """
    pieces = [piece for block in blocks_in(text) for piece in block.pieces if len(piece) == n + 1]
    return [numbers for piece in pieces for numbers in (piece[1:], piece[:-1]) if _is_sequence(numbers, n)]


def _possible_jobs(numbers: list[int], n: int) -> list[int]:
    return [number for number in numbers if 0 <= number <= n]


def may_be_faulty_sequence(block: NumberBlock, n: int) -> bool:
    """Return whether the block may be a sequence that was cut short, repeats a job, or holds something else.

    Two costs side by side do not count as one.
    """
    numbers = list(chain.from_iterable(block.pieces))
    jobs = _possible_jobs(numbers, n)
    longest = max(map(len, block.pieces))
    is_mostly_jobs = len(set(jobs)) > 1 and 2 * len(jobs) > len(numbers)
    most_costs = 1 if jobs else 2  # that may stand side by side
    return is_mostly_jobs or longest > max(n / 2, most_costs)


def scattered_sequences(text: str, n: int) -> list[list[int]]:
    """Return the sequences with words between their jobs, as in "T3 then T1" or a line "place 1: job 3" for each."""
    lines = list(map(_numbers_after_label, text.splitlines()))
    long_lines = [numbers for numbers in lines if 2 * len(numbers) > n]
    if long_lines and _is_sequence(long_lines[-1], n):
        return [numbers for numbers in long_lines if _is_sequence(numbers, n)]
    whole = list(chain.from_iterable(lines))
    return [whole] if _is_sequence(whole, n) else []


def split_tables(text: str, n: int) -> tuple[list[list[int]], str]:
    """Return the columns of tables that may be a sequence, and the text without the tables' short rows.

    A table is n lines that differ only in their numbers. A column in rising order only counts the rows. A row is short
    if it has at most n / 2 numbers after its label.
    """
    lines_by_form = defaultdict(list)
    for line in text.splitlines():
        form = " ".join(_NUMBER.sub("0", line).split())
        lines_by_form[form].append(line)
    tables = [lines for form, lines in lines_by_form.items() if len(lines) == n and form != "0"]
    columns = [list(column) for lines in tables for column in zip(*map(_whole_numbers, lines), strict=False)]
    sequences = [column for column in columns if _is_sequence(column, n) and column != sorted(column)]
    short_rows = {line for lines in tables for line in lines if 2 * len(_numbers_after_label(line)) <= n}
    return sequences, "\n".join(line for line in text.splitlines() if line not in short_rows)


def _numbers_after_label(line: str) -> list[int]:
    """Return the numbers after the line's last colon or equals sign, or all of them if it has neither."""
    return _whole_numbers(re.split("[:=]", line)[-1])


def _whole_numbers(text: str) -> list[int]:
    """Return the numbers in the text. One that is negative, decimal or huge becomes -1, which is no job."""
    return [int(number) if number.isdecimal() and len(number) < 19 else -1 for number in _NUMBER.findall(text)]
