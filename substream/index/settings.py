"""What a user may say about an index."""

from dataclasses import dataclass

from substream.parameters.for_uploads import Indexing
from substream.parameters.keywords import members
from substream.terms import Strategy


@dataclass(frozen=True)
class IndexSettings:
    strategy: Strategy = "auto"
    substreams: int | None = None
    sketch_size: int = 8
    seed: int = 0

    def __post_init__(self) -> None:
        for name, about in members(Indexing).items():
            object.__setattr__(self, name, about.checked(name, getattr(self, name)))
