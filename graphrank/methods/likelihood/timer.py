"""The progress bar and the time limit of a fit."""

import math

from graphrank.agony.concave.budget import clock
from graphrank.progress import Task

_SEARCH_SHARE = 0.8  # of the time limit; the rest is for the final draws
_USUAL_SWEEPS = 100


class OutOfTimeError(Exception):
    """The search has used up its share of the time limit."""


class Timer:
    """Moves a progress bar from 0 to 100, and watches the time limit.

    A stage cannot know how many sweeps it needs, so each sweep advances the bar by a fraction of what remains of it.
    """

    def __init__(self, step: Task, time_limit: float | None = None) -> None:
        self._step, self._start = step, clock()
        self._limit = math.inf if time_limit is None else time_limit
        self._stage_end, self._pace = 0.0, 0.0
        self.timed_out = False

    def begin_stage(self, *, until: float, sweeps: int = _USUAL_SWEEPS) -> None:
        """End the previous stage, and begin one that takes the bar up to `until` in about this many sweeps."""
        self._step.done = self._stage_end
        self._stage_end, self._pace = until, 1 / sweeps

    def may_sweep(self, share: float = 1) -> bool:
        """Count a sweep that is about to begin, unless this share of the time limit has passed."""
        if clock() - self._start >= share * self._limit:
            self.timed_out = True
            return False
        self._step.advance(self._pace * (self._stage_end - self._step.done))
        return True

    def sweep(self) -> None:
        """Count a sweep of the search that is about to begin, or raise OutOfTimeError."""
        if not self.may_sweep(_SEARCH_SHARE):
            raise OutOfTimeError
