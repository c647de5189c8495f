"""The search's budget: a number of steps, which is the same on every machine, and an optional deadline."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from numba.core import event

# A step takes about a nanosecond. Compiled code returns after this many, so that Ctrl-C and the deadline are seen.
SLICE = 20_000_000
_STEPS_PER_SECOND = 300_000_000  # on a slow machine

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)


def clock() -> float:
    """Return a time in seconds that excludes compilation, which could use up the time limit on a first run."""
    return time.monotonic() - float(_compiling.duration if _compiling.done else 0)


@dataclass
class Budget:
    """An allowance of steps that also ends at `deadline`, a time of `clock`. Either may be infinite."""

    steps: float
    deadline: float
    report: Callable[[float], None] = lambda _: None
    spent: float = 0
    start: float = field(default_factory=clock)

    @property
    def seconds_left(self) -> float:
        return self.deadline - clock()

    @property
    def steps_left(self) -> float:
        """The steps that one uninterrupted call can take without passing the deadline."""
        return max(min(self.steps - self.spent, self.seconds_left * _STEPS_PER_SECOND), 0)

    @property
    def used(self) -> float:
        """The share used so far, of the steps or of the time, whichever is greater."""
        now = clock()
        if self.spent >= self.steps or max(now, self.start) >= self.deadline:
            return 1.0
        return max(self.spent / self.steps, (now - self.start) / (self.deadline - self.start))

    @property
    def is_over(self) -> bool:
        return self.used >= 1

    @property
    def slice(self) -> int:
        """The steps that the next call of compiled code may take."""
        return math.ceil(min(SLICE, self.steps_left))

    def spend(self, steps: float) -> None:
        self.spent += steps
        self.report(steps)

    def portion(self, share: float, max_steps: float = math.inf) -> Budget:
        """Return a child budget with a share of what is left. What the child spends is charged to this one too."""
        steps = min(max_steps, share * (self.steps - self.spent))
        return Budget(steps, clock() + share * self.seconds_left, self.spend)
