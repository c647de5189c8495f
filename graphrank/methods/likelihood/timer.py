"""How far the fit has come, and whether it may go on."""

import math

from graphrank.agony.concave.budget import clock
from graphrank.progress import Task

_SEARCH_SHARE = 0.8  # of the time limit; the rest is for the final draws
_USUAL_SWEEPS = 100


class OutOfTimeError(Exception):
    """Ends the search wherever it is."""


class Effort:
    """Moves a progress bar from 0 to 100, and watches the time limit.

    A stage cannot know how many sweeps over the graph it needs, so each takes the bar a part of the way to its end.
    """

    def __init__(self, step: Task, time_limit: float | None = None) -> None:
        self._step, self._start = step, clock()
        self._limit = math.inf if time_limit is None else time_limit
        self._stage_end, self._pace = 0.0, 0.0
        self.cut_short = False

    def begin_stage(self, *, until: float, sweeps: int = _USUAL_SWEEPS) -> None:
        """End the stage before, and begin one that takes the bar up to a point in about so many sweeps."""
        self._step.done = self._stage_end
        self._stage_end, self._pace = until, 1 / sweeps

    def may_sweep(self, share: float = 1) -> bool:
        """Count a sweep that is about to begin, unless this share of the time limit has passed."""
        if clock() - self._start >= share * self._limit:
            self.cut_short = True
            return False
        self._step.advance(self._pace * (self._stage_end - self._step.done))
        return True

    def sweep(self) -> None:
        """Count a sweep of the search that is about to begin, or end the search."""
        if not self.may_sweep(_SEARCH_SHARE):
            raise OutOfTimeError
