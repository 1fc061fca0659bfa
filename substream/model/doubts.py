"""A warning from reading a file: its words for people, and its code and remedies for programs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

Code = Literal[
    "rival_columns",
    "column_left_out",
    "columns_differ",
    "lasting_contacts",
    "two_kinds_of_ids",
    "listed_targets",
    "placeholder_ids",
    "odd_ids",
    "lookalike_ids",
    "removal_rows",
    "maybe_undirected",
    "whole_days",
    "duration_unit",
    "day_numbers",
    "compact_dates",
    "date_order",
    "no_day",
    "overnight",
    "repeated_hour",
    "decimal_mark",
    "encoding_guessed",
    "top_of_table",
    "comment_lines",
    "rows_skipped",
    "rows_left_out",
    "unused_parameter",
    "service_day",
    "inexact_timetable",
    "feed_mended",
    "trips_left_out",
    "no_walking",
    "uncoded",
]
"""Programs depend on these. `uncoded` is for a warning that was stored before there were codes."""

Remedy = dict[str, Any]
"""Parameters to add to those of the upload."""


@dataclass(frozen=True)
class Doubt:
    code: Code
    message: str
    remedies: Sequence[Remedy] = ()
    """Each settles it on its own. The likeliest is first."""


def choices(parameter: str, *values: object) -> list[Remedy]:
    return [{parameter: value} for value in values]


def described(doubts: Sequence[Doubt]) -> dict[str, Any]:
    """The fields of an answer. `candidates` is there only where the columns have a plausible rival."""
    rivals = [remedy["columns"] for it in doubts if it.code == "rival_columns" for remedy in it.remedies]
    return {
        "warnings": [it.message for it in doubts],
        "warning_details": [
            {"code": it.code, "message": it.message, "remedies": list(it.remedies)} for it in doubts
        ],
        **({"candidates": rivals} if rivals else {}),
    }
