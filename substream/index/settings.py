"""What a user may say about an index."""

from dataclasses import dataclass

from substream.errors import invalid_parameter
from substream.terms import MAX_SEED, MAX_SKETCH_SIZE, MAX_SUBSTREAMS, Strategy


@dataclass(frozen=True)
class IndexSettings:
    strategy: Strategy = "auto"
    substreams: int | None = None
    sketch_size: int = 8
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value, least, most in (
            ("substreams", 1 if self.substreams is None else self.substreams, 1, MAX_SUBSTREAMS),
            ("sketch_size", self.sketch_size, 1, MAX_SKETCH_SIZE),
            ("seed", self.seed, 0, MAX_SEED),
        ):
            if not isinstance(value, int) or not least <= value <= most:
                raise invalid_parameter(
                    name, f"`{name}` is {value!r}. Give a whole number from {least} to {most}."
                )
