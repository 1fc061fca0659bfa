"""A feed's graph holds some service days. An answer says so when its question lies outside them."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from substream.versions.contents import Contents


def outside_the_days(graph: Contents, asked: Mapping[str, Any]) -> dict[str, list[str]]:
    """The fields to add to an answer."""
    if not (day := graph.read_as.get("date")) or not graph.clock.unit:
        return {}
    first = date.fromisoformat(day)
    last = first + timedelta(graph.read_as.get("days", 1) - 1)

    def passes(name: str, day: date) -> bool | None:
        if asked.get(name) is None:
            return None
        midnight = datetime.combine(day, time(), ZoneInfo(graph.clock.timezone))
        return graph.clock.moment(asked[name], name) >= graph.clock.moment(midnight, name)

    if passes("start", last + timedelta(1)):
        fault = "`start` is past"
    elif passes("end", first) is False:
        fault = "`end` is before"
    else:
        return {}
    days = (
        f"service day that was loaded, {first}"
        if first == last
        else f"service days that were loaded, {first} to {last}"
    )
    return {
        "warnings": [
            f"{fault} the {days}, so trips are missing. Upload the feed with another `date` or more `days`."
        ]
    }
