"""Running a program on one instance. No shell is involved."""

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
# Each with what the framework must hand over for it, which also tells a sweep the axes that matter.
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
    def __init__(
        self, command: list[str], options: dict[str, Any], layout: str, summary: str, result: str | None
    ) -> None:
        self.command, self.options, self.layout, self.__doc__ = command, options, layout, summary
        self.result = result  # the label that its answer follows

    @property
    def used(self) -> set[str]:
        return {name for word in self.command for name in PLACEHOLDER.findall(word)}

    @property
    def provided(self) -> set[str]:
        """The placeholders that the framework fills."""
        return self.used - self.options.keys()

    @property
    def __signature__(self) -> inspect.Signature:
        needs = sorted({PROVIDED.get(name, "") for name in self.used} - {""})
        defaults = dict.fromkeys(["instance", *needs], inspect.Parameter.empty) | self.options
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        return inspect.Signature([inspect.Parameter(name, kind, default=default) for name, default in defaults.items()])

    def check(self, limits: dict[str, Any]) -> None:
        """Before any work starts."""
        program = os.path.expanduser(self.command[0])
        if not PLACEHOLDER.search(program) and not shutil.which(program):
            remedy = "Build it, or correct the command; its paths start from the working folder."
            if os.path.isfile(program):
                remedy = "Make it executable." if os.path.dirname(program) else f"Write ./{program}."
            raise InputError(f'The program "{program}" cannot be run. {remedy}')
        if [name for name, value in limits.items() if value is not None] == ["iterations"]:
            raise InputError(f'"{program}" is given a time, and cannot count iterations. Set time_limit too.')

    def __call__(self, instance: Instance, **given: Any) -> Any:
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
            values = files | _of_shop(instance) | self.options | self._values(instance, given)
            words = [PLACEHOLDER.sub(lambda found: _word(values[found[1]]), word) for word in self.command]
            source = os.devnull if self.used & {"instance", "distances"} else files["instance"]
            with open(source, "rb") as stdin, files["out"].open("wb") as stdout, files["err"].open("wb") as stderr:
                try:
                    command = [os.path.expanduser(words[0]), *words[1:]]
                    code = subprocess.run(command, stdin=stdin, stdout=stdout, stderr=stderr).returncode
                except OSError as error:
                    raise HeuristicError(f'"{words[0]}" did not start: {error.strerror}. Build it here.') from None
            output, errors = _end(files["output" if "output" in self.used else "out"]), _end(files["err"])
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
        said = (
            f"Its standard error ended:\n{errors[-1500:].strip()}"
            if errors.strip()
            else "Its standard error was empty."
        )
        raise HeuristicError(f"{shlex.join(words)} {fault} {said}")

    def _values(self, instance: Instance, given: dict[str, Any]) -> dict[str, Any]:
        values = given | {"jobs": instance.n_jobs, "machines": instance.n_machines}
        values["capacities"] = ",".join(map(str, instance.capacities))
        if objective := given.get("objective"):
            values |= self._of_objective(objective)
        if rng := given.get("rng"):
            values["seed"] = int(rng.integers(1, 2**31 - 1))
        if budget := given.get("budget"):
            seconds = max(budget.remaining, 0.001)
            values |= {"seconds": f"{seconds:.4f}", "milliseconds": math.floor(1000 * seconds)}
        return values

    def _of_objective(self, objective: Objective) -> dict[str, Any]:
        values = {"alpha": objective.alpha, "objective": MAKESPAN if objective.alpha == 1 else objective.name}
        if objective.has_weights:
            return values | dict(zip(("makespan_weight", "tct_weight"), objective.weights, strict=True))
        if "objective" not in self.used or self.used & {"makespan_weight", "tct_weight"}:
            raise HeuristicError(
                f"The program is told only of makespan and total completion time, but the objective is "
                f"{objective.name}. Give it {{objective}} and {{job_data}} in place of the two weights."
            )
        return values


def _of_shop(instance: Instance) -> dict[str, Any]:
    shop = instance.shop
    options = ",".join(f"{name}={_word(value)}" for name, value in shop.options.items() if value is not None)
    return {"shop": shop.name, "shop_options": options, "choices": shop.n_choices, "scale": instance.scale}


def _word(value: Any) -> str:
    return (
        str(value).lower() if isinstance(value, bool) else f"{value:.15g}" if isinstance(value, float) else str(value)
    )


def _end(path: Path) -> str:
    if not path.exists():
        return ""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _READ_BYTES))
        return file.read().decode(errors="replace")
