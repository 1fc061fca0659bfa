"""Spreading waves over threads. Those that find none left join the others, so that all end together."""

import math
from collections.abc import Callable
from concurrent.futures import Future, as_completed
from dataclasses import replace
from threading import get_ident

from substream.machine.threads import in_parallel
from substream.sweeps.picking import BATCHES, Plan
from substream.sweeps.wave import Room, Wave


def form_waves(plan: Plan, places: range, least: int) -> list[tuple[Plan, range]]:
    """The order ends with the sources that reach most. Starting there leaves short waves for last."""
    batches = max(1, math.ceil(len(places) / plan.width))
    size = plan.width * math.ceil(batches / max(least, math.ceil(batches / BATCHES)))
    return [(plan, places[first : first + size]) for first in reversed(range(0, len(places), size))]


class Crew:
    def __init__(self, new_room: Callable[[], Room]) -> None:
        self._new_room, self._idle = new_room, list[Room]()

    def share(
        self,
        waves: list[tuple[Plan, range]],
        write: Callable[[Plan, range, Room], Wave],
        sweep: Callable[[Wave], None],
        threads: int,
    ) -> None:
        begun: list[Future[Wave | None]] = []
        rooms: dict[int, Room] = {}

        def take(turn: int) -> None:
            room = rooms[get_ident()] = rooms.get(get_ident()) or self._room()
            if turn < len(waves):
                begun.append(written := Future[Wave | None]())
                wave = None
                try:
                    wave = write(*waves[turn], room)
                    wave.cut_for(threads if turn >= len(waves) - threads else 1)
                finally:
                    written.set_result(wave)
                sweep(wave)
            else:
                for future in as_completed(begun[-threads:]):
                    if (theirs := future.result()) and theirs.pieces:
                        sweep(replace(theirs, room=room))

        batches = sum(math.ceil(len(places) / plan.width) for plan, places in waves)
        in_parallel(take, range(len(waves) + min(threads, batches) - 1), threads)
        self._idle += rooms.values()  # not after a failure, which may have left them dirty

    def _room(self) -> Room:
        try:
            return self._idle.pop()
        except IndexError:
            return self._new_room()
