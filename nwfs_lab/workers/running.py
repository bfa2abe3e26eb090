"""Run one solve after another, inside a worker process or under a debugger.

A shipment is the copy of the code that a worker is sent, and to thaw it is to make it importable there. What the worker
reads, such as files, is recorded as a chain of links. A trial plays a plan against random times, and may solve many
times.
"""

import dataclasses
import gc
import time
from collections.abc import Callable
from contextlib import nullcontext

from nwfs_lab.plugins import Call, Draws, Plugin, attempt, attempt_front, built_in_heuristics, is_heuristic, start_of
from nwfs_lab.plugins.code import texts_in_values
from nwfs_lab.problem import FRONT, Instance, counting_children, discount, observe_pauses
from nwfs_lab.simulation import try_out
from nwfs_lab.workers.frozen import Shipment, Thawed, thaw
from nwfs_lab.workers.leftovers import Leftovers
from nwfs_lab.workers.outcome import Outcome
from nwfs_lab.workers.provenance import Link, versions_used

BRIEF_SECONDS = 0.05
_BEAT_SECONDS = 0.02


def solve_here(
    plugin: Plugin, instance: Instance, call: Call, *, catch: bool = False, beat: Callable[[], None] = lambda: None
) -> Outcome:
    """Run one solve in this process, and return its outcome, with `drew` set if it may have used random numbers.

    With `catch`, an exception becomes the outcome. `beat` is called before each solve within a trial.
    """
    drew = "rng" in plugin.needs or is_heuristic(start_of(plugin, call.options))
    draws = None if plugin.built_in else Draws(plugin.function, call.seed, instance.digest)
    counting = nullcontext() if plugin.built_in else counting_children()
    with draws or nullcontext(), counting as children:
        try:
            if call.trial:
                outcome = Outcome("ok", played=try_out(plugin, instance, call, beat))
            elif call.alpha == FRONT:
                outcome = Outcome.of_front(attempt_front(plugin, instance, call))
            else:
                outcome = Outcome.of(attempt(plugin, instance, call))
        except BaseException as error:
            if not catch:
                raise
            outcome = Outcome.raised(error)
    # Nothing shows what another process draws, so one that was started counts as a draw.
    drew |= bool(draws and draws.used) or bool(children and children.seen)
    # No repeat can show that a solve with a budget in seconds draws nothing.
    drew |= not plugin.built_in and plugin.is_timed(call.options)
    return dataclasses.replace(outcome, drew=True) if drew else outcome


class Runner:
    """The part of a worker that runs the solves of one shipment.

    It calls `tell` with "start", "pause" and "resume", so that the supervisor knows which time counts towards the
    timeout.
    """

    def __init__(self, shipment: Shipment, scratch: str, tell: Callable[[str], None]) -> None:
        self.shipment, self.scratch, self.tell = shipment, scratch, tell
        self.spent = False  # whether this process would be unfair to another solve
        self._thawed: Thawed | None = None
        self._users_plugin: Plugin | None = None
        self._compiled = False  # whether the clock has paused during this solve
        self._solved = 0
        self._unlinked = list(versions_used().items())  # inputs that are in no link yet
        self._last_link = ""
        self._last_beat = 0.0
        observe_pauses(self._on_pause)

    def run(self, name: str, instance: Instance, call: Call) -> Outcome:
        """Solve with the shipment's user's heuristic, or else the built-in one of this name, and return the outcome.

        A brief solve during which code was compiled is run a second time, for a fair CPU time.
        """
        try:
            plugin = self._load() if self.shipment.users_heuristic else built_in_heuristics()[name]
        except BaseException as error:
            return self._with_inputs(Outcome.raised(error))
        if self._thawed:
            self._thawed.recorder.mention(texts_in_values(call.options.values()))
        outcome = self._timed(plugin, instance, call)
        if self._compiled:
            gc.freeze()  # or a later solve pays for a walk over the compiler's objects
            # A first call costs a millisecond or two outside the compiler, which would swamp a brief solve.
            if outcome.ok and (outcome.cpu_seconds or 0) < BRIEF_SECONDS and not self.spent and not call.trial:
                again = self._timed(plugin, instance, call)
                if again.has_plan_of(outcome) or plugin.is_timed(call.options):
                    outcome = dataclasses.replace(again, drew=again.drew or outcome.drew)
        outcome = dataclasses.replace(outcome, earlier_solves=self._solved)
        self._solved += 1
        return self._with_inputs(outcome)

    def _load(self) -> Plugin:
        """Return the shipment's user's heuristic, which is imported on the first call."""
        assert self.shipment.users_heuristic
        self._thawed = self._thawed or thaw(self.shipment, self.scratch, discount)
        if self._users_plugin is None:
            with Draws(None, "import"), counting_children():  # so that every worker holds the same random tables
                self._users_plugin = self._thawed.plugin(self.shipment.users_heuristic)
            gc.freeze()
        return self._users_plugin

    def _timed(self, plugin: Plugin, instance: Instance, call: Call) -> Outcome:
        """Run one solve under the timeout, and note in `spent` if a user's heuristic has left anything running."""
        self._compiled = False
        leftovers = None if plugin.built_in else Leftovers()
        self.tell("start")
        outcome = solve_here(plugin, instance, call, catch=True, beat=self._beat)
        if leftovers:
            self.tell("pause")
            self.spent = leftovers.found()
        return outcome

    def _beat(self) -> None:
        """Tell the supervisor to start the timeout afresh, since it holds for each of a trial's many solves."""
        if (now := time.monotonic()) > self._last_beat + _BEAT_SECONDS:
            self._last_beat = now
            self.tell("start")

    def _on_pause(self, paused: bool) -> None:
        """Tell the supervisor that the clock has stopped, as for compiling, or that it runs again."""
        self._compiled = True
        self.tell("pause" if paused else "resume")

    def _with_inputs(self, outcome: Outcome) -> Outcome:
        """Return the outcome with links for what the worker has read since the last solve, and the last link's id."""
        recorded = self._thawed.recorder.collect() if self._thawed else []
        groups: list[dict[str, str]] = []
        for name, fingerprint in self._unlinked + recorded:
            if not groups or groups[-1].get(name, fingerprint) != fingerprint:  # it changed within the solve
                groups.append({})
            groups[-1][name] = fingerprint
        self._unlinked = []
        links = []
        for entries in groups:
            links.append(Link(self._last_link, entries))
            self._last_link = links[-1].id
        return dataclasses.replace(outcome, inputs=self._last_link, links=tuple(links))
