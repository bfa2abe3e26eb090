"""Run an outside program as a heuristic on one instance. No shell is involved.

Its command holds placeholders such as {instance} and {seed}, which are filled for each solve. The program prints its
sequence, or writes it to the file {output}.
"""

import inspect
import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from nwfs_lab.plugins.programs.answer import sequence_in, without_choices
from nwfs_lab.plugins.programs.exchange import distances_text, instance_text, job_data_text
from nwfs_lab.problem import MAKESPAN, Instance, Objective, Plan, discount
from nwfs_lab.support import HeuristicError, InputError, later_names

PLACEHOLDER = re.compile(r"\{(\w+)\}")
# The placeholders that the framework fills. Each has the parameter that a heuristic would ask for to get its value, or
# "" if none is needed. That also tells a sweep the axes that matter.
PROVIDED = {
    **dict.fromkeys(
        ("instance", "distances", "output", "jobs", "machines", "capacities", *later_names.PLACEHOLDERS), ""
    ),
    **dict.fromkeys(("alpha", "makespan_weight", "tct_weight", "objective"), "objective"),
    **dict.fromkeys(("seconds", "milliseconds"), "budget"),
    "seed": "rng",
}
_READ_BYTES = 1 << 20  # from the end of its output


class Program:
    """An outside program that can be called like a heuristic's function."""

    def __init__(
        self, command: list[str], options: dict[str, Any], layout: str, summary: str, result: str | None
    ) -> None:
        self.command, self.options, self.layout = command, options, layout
        self.__doc__ = summary
        self.result = result  # the label that its answer follows

    @property
    def used(self) -> set[str]:
        """The names of all placeholders in the command."""
        return {name for word in self.command for name in PLACEHOLDER.findall(word)}

    @property
    def provided(self) -> set[str]:
        """The placeholders that the framework fills."""
        return self.used - self.options.keys()

    @property
    def __signature__(self) -> inspect.Signature:
        """The signature of a heuristic that asks for what the placeholders need, and has the program's options."""
        needs = sorted({PROVIDED.get(name, "") for name in self.used} - {""})
        defaults = dict.fromkeys(["instance", *needs], inspect.Parameter.empty) | self.options
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        return inspect.Signature([inspect.Parameter(name, kind, default=default) for name, default in defaults.items()])

    def check(self, limits: dict[str, Any]) -> None:
        """Raise InputError if the program cannot be run, or if its only limit is a number of iterations."""
        program = os.path.expanduser(self.command[0])
        if not PLACEHOLDER.search(program) and not shutil.which(program):
            remedy = "Build it, or correct the command; its paths start from the working folder."
            if os.path.isfile(program):
                remedy = "Make it executable." if os.path.dirname(program) else f"Write ./{program}."
            raise InputError(f'The program "{program}" cannot be run. {remedy}')
        if [name for name, value in limits.items() if value is not None] == ["iterations"]:
            raise InputError(f'"{program}" is given a time, and cannot count iterations. Set time_limit too.')

    def __call__(self, instance: Instance, **given: Any) -> Any:
        """Run the program on the instance, and return the sequence or plan that it gives, or raise HeuristicError."""
        with tempfile.TemporaryDirectory() as folder:
            names = ("instance", "distances", "job_data", "output", "out", "err")
            files = {name: Path(folder, f"{name}.txt") for name in names}
            inputs = {"instance": instance_text(instance, self.layout)}
            if "distances" in self.used:
                inputs["distances"] = distances_text(instance.distances)
            if "job_data" in self.provided:
                inputs["job_data"] = job_data_text(instance)
            for name, text in inputs.items():
                files[name].write_text(text)
            values = files | _shop_placeholders(instance) | self.options | self._solve_placeholders(instance, given)
            words = [PLACEHOLDER.sub(lambda found: _as_word(values[found[1]]), word) for word in self.command]
            # A program that is given no file of the instance reads it on standard input.
            piped = os.devnull if self.used & {"instance", "distances"} else files["instance"]
            with open(piped, "rb") as stdin, files["out"].open("wb") as stdout, files["err"].open("wb") as stderr:
                try:
                    command = [os.path.expanduser(words[0]), *words[1:]]
                    code = subprocess.run(command, stdin=stdin, stdout=stdout, stderr=stderr).returncode
                except OSError as error:
                    raise HeuristicError(f'"{words[0]}" did not start: {error.strerror}. Build it here.') from None
            output = _tail_of(files["output" if "output" in self.used else "out"])
            errors = _tail_of(files["err"])
        fault = f"exited with code {code}."
        if code < 0:
            fault = f"was killed by signal {-code} ({signal.strsignal(-code)})."
        elif code == 0:
            began = time.thread_time()
            for text in inputs.values():  # in an echo, a row of small times could pass for a sequence
                output = output.replace(text, "\n")
            try:
                if instance.shop.has_choices or "choices" in self.provided:
                    output, choices = without_choices(output, instance.n_jobs)
                    return Plan(sequence_in(output, instance.n_jobs, self.result), choices)
                return sequence_in(output, instance.n_jobs, self.result)
            except HeuristicError as error:
                fault = str(error)
            finally:
                discount(time.thread_time() - began)  # or a long log would count against the program
        said = "Its standard error was empty."
        if errors.strip():
            said = f"Its standard error ended:\n{errors[-1500:].strip()}"
        raise HeuristicError(f"{shlex.join(words)} {fault} {said}")

    def _solve_placeholders(self, instance: Instance, given: dict[str, Any]) -> dict[str, Any]:
        """Return the given arguments, with the placeholders for the instance's size, objective, seed and time left."""
        values = given | {"jobs": instance.n_jobs, "machines": instance.n_machines}
        values["capacities"] = ",".join(map(str, instance.capacities))
        if objective := given.get("objective"):
            values |= self._objective_placeholders(objective)
        if rng := given.get("rng"):
            values["seed"] = int(rng.integers(1, 2**31 - 1))
        if budget := given.get("budget"):
            seconds = max(budget.remaining, 0.001)
            values |= {"seconds": f"{seconds:.4f}", "milliseconds": math.floor(1000 * seconds)}
        return values

    def _objective_placeholders(self, objective: Objective) -> dict[str, Any]:
        """Return the placeholders that describe the objective, or raise HeuristicError if the command's cannot."""
        values = {"alpha": objective.alpha, "objective": MAKESPAN if objective.alpha == 1 else objective.name}
        if objective.has_weights:
            return values | dict(zip(("makespan_weight", "tct_weight"), objective.weights, strict=True))
        if "objective" not in self.used or self.used & {"makespan_weight", "tct_weight"}:
            raise HeuristicError(
                f"The program is told only of makespan and total completion time, but the objective is "
                f"{objective.name}. Give it {{objective}} and {{job_data}} in place of the two weights."
            )
        return values


def _shop_placeholders(instance: Instance) -> dict[str, Any]:
    """Return the placeholders that describe the instance's shop, and the scale of its times."""
    shop = instance.shop
    options = ",".join(f"{name}={_as_word(value)}" for name, value in shop.options.items() if value is not None)
    return {"shop": shop.name, "shop_options": options, "choices": shop.n_choices, "scale": instance.scale}


def _as_word(value: Any) -> str:
    """Return a value as it is written in a command: true or false in lower case, and a float to 15 digits."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _tail_of(path: Path) -> str:
    """Return the end of a file as text, or "" if the file does not exist."""
    if not path.exists():
        return ""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _READ_BYTES))
        return file.read().decode(errors="replace")
