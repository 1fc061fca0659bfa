"""What a user may say about an index. Quick to import."""

from dataclasses import dataclass
from typing import Literal, get_args

from substream.errors import invalid_parameter

Strategy = Literal["auto", "sketch", "greedy", "none"]
MAX_SUBSTREAMS, MAX_SKETCH_SIZE, MAX_SEED = 65_535, 64, 2**32 - 1


@dataclass(frozen=True)
class IndexSettings:
    strategy: Strategy = "auto"
    substreams: int | None = None
    sketch_size: int = 8
    seed: int = 0

    def __post_init__(self) -> None:
        if self.strategy not in get_args(Strategy):
            raise invalid_parameter(
                "strategy", f"`strategy` is {self.strategy!r}. Give auto, sketch, greedy or none."
            )
        for name, value, least, most in (
            ("substreams", 1 if self.substreams is None else self.substreams, 1, MAX_SUBSTREAMS),
            ("sketch_size", self.sketch_size, 1, MAX_SKETCH_SIZE),
            ("seed", self.seed, 0, MAX_SEED),
        ):
            if not isinstance(value, int) or not least <= value <= most:
                raise invalid_parameter(
                    name, f"`{name}` is {value!r}. Give a whole number from {least} to {most}."
                )
