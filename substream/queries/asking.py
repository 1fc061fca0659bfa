"""What questions share: the ids that they are given, and the page that they show."""

from substream.errors import invalid_parameter
from substream.parameters.for_questions import Page, PathOptions
from substream.passes.scope import ids_of

__all__ = ["ids_of", "page", "unusual_metric"]


def page(length: int, asked: Page) -> tuple[int, int]:
    """The first row of a page, and its end."""
    limit, offset = asked["limit"], asked["offset"]
    if limit is None and not offset:
        return 0, length
    if offset < 0 or (limit is not None and limit < 0):
        name = "offset" if offset < 0 else "limit"
        raise invalid_parameter(name, f"`{name}` is negative. Give a whole number from 0.")
    return min(offset, length), length if limit is None else min(length, offset + limit)


def unusual_metric(asked: PathOptions) -> dict[str, str]:
    """A measure's answer names its metric, unless that is the default."""
    return {} if asked["metric"] == "fastest" else {"metric": asked["metric"]}
