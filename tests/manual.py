"""Run a page of the manual as a reader would. Its fenced blocks count like this:

- One with `title="NAME"` is saved under that name.
- `sh` has a command a line, and `python` is code. A page's code shares its names.
- `text` is what the last of those printed. It may leave lines out, and "..." ends a line early. Times are not compared.
  With `varies`, its figures depend on the machine, and only its first line is.
- One with `not-run` needs what a test cannot have, and is only compiled.
"""

import re
import shlex
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

from nwfs_lab.cli.arguments import parse
from support import ROOT, cli, heard, program, write

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
INSTALLERS = ("pip", "uv", "git")  # tests/test_installed.py installs from a wheel and from a git URL


class Block(NamedTuple):
    language: str
    remarks: str
    text: str


def blocks_of(page):
    fences = re.findall(r"^```(\w*)(.*)\n((?s:.*?))^```", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [Block(*fence) for fence in fences]


def saved_name(block):
    title = re.search(r'title="(.+?)"', block.remarks)
    return title[1] if title else None


def commands_in(block):
    return [shlex.split(line, comments=True) for line in block.text.replace("\\\n", "").splitlines()]


def run_page(page, capsys, adapt=lambda words: words):
    """Yield each `text` block, with what was really printed. `adapt` may change the words of each `nwfs-lab`."""
    shutil.copy(DOCS / "tutorials" / "synthetic_log.csv", ".")
    names, printed = {"__name__": "__main__"}, ""
    for block in blocks_of(page):
        if name := saved_name(block):
            write(name, block.text)
        elif block.language == "sh":
            printed = "".join(_run_command(words, capsys, adapt) for words in commands_in(block))
        elif block.language == "python":
            code = compile(block.text, page.name, "exec")
            if "not-run" not in block.remarks:
                capsys.readouterr()
                heard(exec, code, names)
                printed = capsys.readouterr().out
        elif block.language == "text":
            yield block, printed


def _run_command(words, capsys, adapt):
    if words[0] in INSTALLERS:
        return ""
    if words[0] == "make":
        subprocess.run([program("make"), "--dry-run", "-C", ROOT, *words[1:]], check=True, capture_output=True)
        return ""
    if words[0] != "nwfs-lab":
        subprocess.run([program(words[0]), *words[1:]], check=True, capture_output=True, input=b"")
        return ""
    if words[1] == "ui":  # it serves until Ctrl-C, and has tests of its own in a browser
        assert Path("outputs", parse(words[1:]).name).is_dir()
        return ""
    (code, out, error), said = heard(cli, capsys, *adapt(words[1:]))
    assert code == 0, f"{shlex.join(words)}\n{out}{error}"
    return re.sub(r"(?m)^(?=\S)", "Warning: ", said + "\n" * bool(said)) + error + out


def missing_lines(block, printed):
    """Those that the block shows, and that were not printed."""
    shown, real = _comparable(block.text), _comparable(printed)
    if "varies" in block.remarks:
        shown = shown[:1]

    def is_printed(line):
        if line.endswith("..."):
            return any(other.startswith(line.removesuffix("...").rstrip()) for other in real)
        return line in real

    return [line for line in shown if not is_printed(line)]


def _comparable(text):
    lines, timed_columns = [], 0
    for line in text.splitlines():
        if not line.strip("─ "):
            continue
        line = re.sub(r"[\d.]+ s of CPU", "# s of CPU", " ".join(line.split()))
        if line.startswith("heuristic ") and "CPU s" in line:
            # From the CPU time on, a leaderboard is not compared: the primal integral depends on it too.
            timed_columns = len(re.findall(r"CPU s|\w+ %|primal integral|\w+", line[line.index("CPU s") :]))
        elif timed_columns and re.search(r"( ([-\d.,]+|–)){4}$", line):
            line = line.rsplit(" ", timed_columns)[0]
        lines.append(line)
    return lines
