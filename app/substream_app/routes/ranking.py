"""All vertices, ranked. A worker computes it, and it is kept."""

import asyncio
import hashlib
from functools import partial
from typing import Annotated, Any, cast
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from substream.errors import SubstreamError
from substream.parameters.for_questions import RankingOptions
from substream.queries.ranking import question_of, ranking_page
from substream.ranking.ranker import MEASURES
from substream_app.service import Service, TheService
from substream_app.store.catalog import VersionGone
from substream_app.store.jobs import Job
from substream_app.store.rankings import TOP_SIZES, job_parameters, key_of, stored_question
from substream_app.watch import Watch
from substream_app.web import answer_shapes, shapes
from substream_app.web.answers import Version, answer, job_response
from substream_app.web.parameters import (
    Limit,
    Name,
    Shape,
    Wait,
    taking,
)
from substream_app.web.problems import QUERY, QUEUED

router = APIRouter(tags=["Closeness"])


@taking(RankingOptions)
class RankingQuery(Shape):
    limit: Limit = 100
    version: int | None = Field(
        None, ge=1, le=2**63, description="A kept ranking of this version of the graph"
    )
    wait: Wait = 10

    def options(self) -> RankingOptions:
        return cast(RankingOptions, self.of_group(RankingOptions))

    def question(self) -> dict[str, Any]:
        return stored_question(self.options())

    def top_count(self) -> int | None:
        """How many of the best are needed; None for all."""
        asked = self.options()
        if asked["summary"] or self.limit is None or not MEASURES[asked["measure"]].has_shortcut:
            return None
        return next((size for size in TOP_SIZES if size >= asked["offset"] + self.limit), None)


@router.get(
    "/v1/graphs/{name}/ranking",
    summary="All vertices, ranked",
    responses=shapes.ACCEPTED | shapes.listing(answer_shapes.Ranking, *QUERY, *QUEUED, "ranking_not_kept"),
)
async def ranking(
    service: TheService, request: Request, name: Name, query: Annotated[RankingQuery, Query()]
) -> Response:
    """Exact, ties by id. Asking again joins the same job. The best few come sooner without `summary`.

    `curl 'localhost:8000/v1/graphs/ferries/ranking?limit=5'`
    """
    clock, ask = asyncio.get_running_loop().time, partial(_kept_or_queued, service, request, name, query)
    deadline, outcome = clock() + query.wait, await service.query(request, partial(ask, None))
    while isinstance(outcome, tuple):
        job, version = outcome
        job = await service.waiting.for_end(job, deadline - clock())
        if job.status != "succeeded":
            return job_response(service, job)
        outcome = await service.query(request, partial(ask, version))
    return outcome


def _kept_or_queued(
    service: Service, request: Request, name: str, query: RankingQuery, awaited: Version | None, watch: Watch
) -> Response | tuple[Job, Version]:
    opened = watch.open(name)

    def kept_of(version: Version) -> Response | None:
        known = service.catalog.rankings.find(
            name, version.number, opened.stored.manifest, query.question(), query.top_count(), watch.holds
        )
        if known is None:
            return None
        page = opened.graph._own(ranking_page(known, query.options()), query.options())
        return answer(version, query, request.scope["substream.headers"], lambda: page)

    number = query.version or opened.version
    version = Version(name, number, opened.tag if number == opened.version else str(number))
    # The awaited one is gone only if the graph was replaced just now.
    if kept := (awaited and kept_of(awaited)) or kept_of(version):
        return kept
    key = key_of(number, query.question(), query.top_count())
    job_id = hashlib.sha256(f"{name} {key}".encode()).hexdigest()[:24]
    if (running := service.jobs.find(job_id)) and not running.finished:
        return running, version
    if running and (kept := kept_of(version)):  # it has ended since the first look
        return kept
    if number != opened.version:
        raise SubstreamError(
            "ranking_not_kept",
            f"The graph is at version {opened.version}, and this ranking of version {number} is not kept. "
            "Ask without `version`.",
        )
    question_of(opened.stored.contents, query.options())  # refused here, and not by a job that fails
    asked = query.model_dump(exclude_defaults=True, exclude={"wait"}) | {"version": number}
    url = urlencode(
        {name: str(value).lower() if value is True else value for name, value in asked.items()}, True
    )
    given = job_parameters(query.question(), query.top_count())
    job = Job(job_id, "ranking", name, f"/v1/graphs/{name}/ranking?{url}", given)
    try:
        with service.folder.scratch() as scratch:
            return service.submit(job, scratch, opened.stored.manifest | {"version": number}), version
    except VersionGone:
        return _kept_or_queued(service, request, name, query, None, watch)
