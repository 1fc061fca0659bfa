"""The words, types and limits of what users give. Quick to import."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Literal, get_args

Id = str | int
"""Ids are text. A whole number stands for its digits."""
Moment = int | float | Decimal | str | datetime
Length = int | float | Decimal | str | timedelta

Metric = Literal["fastest", "earliest_arrival", "latest_departure", "shortest", "hops"]
Measure = Literal["closeness", "reach", "reachable_edges", "eccentricity", "betweenness"]
Direction = Literal["out", "in"]
TimeUnit = Literal["s", "ms", "us", "ns"]
Strategy = Literal["auto", "sketch", "greedy", "none"]

METRICS: tuple[str, ...] = get_args(Metric)
MEASURES: tuple[str, ...] = get_args(Measure)
POINTS_IN_TIME = ("earliest_arrival", "latest_departure")
MIRRORED = {"earliest_arrival": "latest_departure", "latest_departure": "earliest_arrival"}
"""What these are where time runs backwards."""

MAX_TABLE_CELLS = 1_000_000
MAX_WINDOWS = 10_000
MAX_ROWS = 2**31
MAX_VERTICES = 1000
"""In one parameter of a request."""
MAX_SUBSTREAMS, MAX_SKETCH_SIZE, MAX_SEED = 65_535, 64, 2**32 - 1

TIME_FIELDS = frozenset(
    {"distance", "departure", "arrival", "start", "end", "window", "step", "closeness_floor", "eccentricity"}
)
"""The fields of an answer that hold an exact time or distance."""

NATIVE_KEY = b"substream.native"
ABOUT_KEY = b"substream.about"
"""Where the schema of an Arrow answer keeps the other fields, as JSON."""

DAY_PARTS, CLOCK_PARTS = ("year", "month", "day"), ("hour", "minute", "second")
ROLES = ("source", "target", "time", "transition", "arrival", "until", "date", *DAY_PARTS, *CLOCK_PARTS)
