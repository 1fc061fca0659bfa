"""Lines up a question's sources, and chooses the shortcuts that pay for them: bits and a hub."""

from functools import cached_property

import numpy as np

from substream.index.order import Outlook
from substream.machine.arrays import Array, Int32s
from substream.sweeps.first_arrivals import SEVERAL, only_departures
from substream.sweeps.hub import find_hub
from substream.sweeps.picking import Plan

_WORTH_BITS = 6
"""About as many steps in lanes cost what it takes to put one into another program."""
_HUB_BATCHES, _HUB_STEPS_PER_VERTEX = 100, 4
"""With fewer batches to a step, each has a source that is not silent. With fewer steps, most are news."""


class Lineup:
    def __init__(self, plan: Plan, outlook: Outlook, keeps_starts: bool, threads: int | None) -> None:
        """Both shortcuts need lanes that keep the starts of walks."""
        self._plan, self._outlook = plan, outlook
        self.departures = self._only_departures() if keeps_starts else None
        """Per row, if sources that leave only once go as bits."""
        rows, once = outlook.sources, outlook.sources[:0]
        if self.departures is not None:
            leaves_once = self.departures.take(rows) != SEVERAL
            rows, once = rows.compress(~leaves_once), rows.compress(leaves_once)
        self.hub = find_hub(plan, threads) if keeps_starts and len(rows) and self._is_worth_a_hub() else None
        self.rows = np.concatenate([self.hub.in_order(rows, plan.width) if self.hub else rows, once])
        """Those that need a lane come first."""

    def need_lanes(self, rows: Int32s) -> int:
        """How many of these do."""
        if self.departures is None:
            return len(rows)
        return int(np.count_nonzero(self.departures.take(rows) == SEVERAL))

    @cached_property
    def most_steps(self) -> int:
        """If every batch used all steps of its stretch."""
        first, last, _, sources = self._outlook
        starts = np.arange(0, len(sources), self._plan.width)
        first = np.minimum.reduceat(first.take(sources), starts)
        return int((np.maximum.reduceat(last.take(sources), starts) - first + 1).sum())

    def _only_departures(self) -> Array | None:
        """None unless bits pay for the waves of their own that they need."""
        sources, cost = self._outlook.sources, _WORTH_BITS * len(self._plan.table)
        if self.most_steps < cost:
            return None
        departures = only_departures(self._plan)
        share = np.count_nonzero(departures.take(sources) != SEVERAL) / len(sources)
        return departures if share * self.most_steps >= cost else None

    def _is_worth_a_hub(self) -> bool:
        steps = len(self._plan.table)
        is_dense = steps >= _HUB_STEPS_PER_VERTEX * self._plan.vertices
        return is_dense and self.most_steps >= _HUB_BATCHES * steps
