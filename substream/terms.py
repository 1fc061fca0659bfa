"""The words that queries take. Quick to import."""

from typing import Literal, get_args

Metric = Literal["fastest", "earliest_arrival", "latest_departure", "shortest", "hops"]
Measure = Literal["closeness", "reach", "reachable_edges"]
Direction = Literal["out", "in"]

METRICS: tuple[str, ...] = get_args(Metric)
MEASURES: tuple[str, ...] = get_args(Measure)
POINTS_IN_TIME = ("earliest_arrival", "latest_departure")

MAX_TABLE_CELLS = 1_000_000
MAX_WINDOWS = 10_000

TIME_FIELDS = frozenset(
    {"distance", "departure", "arrival", "start", "end", "window", "step", "closeness_floor"}
)
"""The fields of an answer that hold an exact time or distance."""

ABOUT_KEY = b"substream.about"
"""Where the schema of an Arrow answer keeps the other fields, as JSON."""
