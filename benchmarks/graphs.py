"""The graphs that benchmarks run on: public ones, and synthetic ones of any size."""

import os
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from substream.machine.arrays import Array

DATA = Path(os.environ.get("SUBSTREAM_SHARED_DIR") or Path(__file__).parents[2] / "shared") / "data"
SCRATCH = Path(tempfile.gettempdir()) / "substream-benchmarks"
LARGE_VERTICES, LARGE_EDGES = 2_464_606, 17_823_525
SIZES = (LARGE_EDGES // 100, LARGE_EDGES // 10, LARGE_EDGES)


class Public(NamedTuple):
    file: str
    columns: str
    max_wait: int = 0
    """A limit on waiting that suits it."""
    directed: bool = True

    @property
    def path(self) -> Path:
        if not (DATA / self.file).exists():
            raise SystemExit(f"{self.file} is not in {DATA}. docs/performance.md says where to get it.")
        return DATA / self.file


PUBLIC = {
    "CollegeMsg": Public("CollegeMsg.txt.gz", "source,target,time", 86_400),
    "Infectious": Public("infectious.tsv.gz", "time,source,target", 600),
    "Digg": Public("out.munmun_digg_reply", "source,target,-,time", 86_400),
    "Venice": Public("venice.patg", "source,target,time,transition", 900),
    "MathOverflow": Public("sx-mathoverflow.txt.gz", "source,target,time"),
    "AskUbuntu": Public("sx-askubuntu-a2q.txt.gz", "source,target,time"),
}
HOSPITAL = Public("Contacts_Hospital.csv", "time,source,target", 3600, directed=False)
WITH_WAITING = {name: graph for name, graph in (PUBLIC | {"Hospital": HOSPITAL}).items() if graph.max_wait}


def synthetic_file(edges: int) -> Path:
    """A question-and-answer graph as `answerer asker time` lines, written once and then reused."""
    path = SCRATCH / f"synthetic-{edges}.txt"
    if not path.exists():
        SCRATCH.mkdir(exist_ok=True)
        columns = _questions_and_answers(LARGE_VERTICES * edges // LARGE_EDGES, edges)
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
        pyarrow.csv.write_csv(pa.table(columns, names=["u", "v", "t"]), path.with_suffix(".part"), options)
        path.with_suffix(".part").rename(path)
    return path


def _questions_and_answers(vertices: int, edges: int) -> list[Array]:
    """Users join over eight years, stay for a while, and differ widely in activity."""
    start, span = 1_217_567_877, 240_000_000
    random = np.random.default_rng(1)
    joined = np.sqrt(random.random(vertices))
    activity = np.minimum(random.pareto(1.15, vertices) + 0.2, 8_000)
    stay = np.minimum(random.lognormal(-4.2, 1.5, vertices) * activity**0.8, 1 - joined)
    everyone = np.arange(vertices)

    def events(certain: Array, weights: Array) -> tuple[Array, Array]:
        drawn = np.repeat(everyone, random.multinomial(edges - certain.sum(), weights / weights.sum()))
        users = np.r_[everyone[certain], drawn]
        times = joined[users] + stay[users] * random.random(len(users))
        order = np.argsort(times)
        return users[order], times[order]

    answers = random.random(vertices) < 0.6
    answerer, times = events(answers, activity * answers)
    asker, _ = events(~answers, activity**0.5)
    label = random.permutation(vertices) + 1
    return [label[answerer], label[asker], start + (times * span).astype(np.int64)]
