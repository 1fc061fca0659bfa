"""Jobs that are still open when the client first hears of them."""

import asyncio

import pytest

import substream
from substream import SubstreamError
from tests.client.outages import held_up
from tests.processes import FERRIES


def test_a_ranking_joins_anothers_job_and_gets_its_own_page(client, service, name):
    graph = client.upload(name, FERRIES)
    with held_up(service) as go_on:
        assert service.get(name, "ranking", limit=1, format="csv", wait=0).status_code == 202
        phases = []
        ranking = graph.ranking(limit=3, offset=2, progress=lambda phase, _: (phases.append(phase), go_on()))
    assert list(ranking) == list(substream.read(FERRIES).ranking(limit=3, offset=2))
    assert (phases[0], phases[-1]) == ("queued", "done")


def test_an_interrupt_cancels_a_change_but_not_a_shared_ranking(client, service, name):
    class Enough(BaseException):
        pass

    def stop(phase, share):
        if phase == "queued":
            raise Enough

    graph = client.upload(name, FERRIES)
    with held_up(service):
        with pytest.raises(Enough):
            graph.erase("Birch Bay", progress=stop)
        with pytest.raises(Enough):
            graph.ranking(progress=stop)
        jobs = client.jobs(graph=name)
    assert [(job["kind"], job["status"]) for job in jobs[:2]] == [
        ("ranking", "queued"),
        ("erase_vertex", "cancelled"),
    ]
    assert client.job(jobs[0]["id"], wait=200)["status"] == "succeeded"


def test_a_cancelled_task_cancels_its_job_and_a_cancelled_job_raises(service, name):
    async def play():
        async with substream.AsyncClient(service.url) as client:

            async def queued_upload():
                queued = asyncio.Event()
                task = asyncio.create_task(
                    client.upload(name, FERRIES, progress=lambda phase, _: phase == "queued" and queued.set())
                )
                await asyncio.wait_for(queued.wait(), 120)
                return task

            (task := await queued_upload()).cancel()
            with pytest.raises(asyncio.CancelledError):
                await task
            assert [job["status"] for job in await client.jobs(graph=name)] == ["cancelled"]

            task = await queued_upload()
            [job] = await client.jobs(graph=name, status="queued")
            assert (await client.cancel(job["id"]))["status"] == "cancelled"
            with pytest.raises(SubstreamError) as raised:
                await task
            assert raised.value.code == "job_cancelled"

    with held_up(service):
        asyncio.run(play())


def test_a_ranking_whose_graph_is_replaced_meanwhile_is_asked_again(client, service, name):
    def replace_once_ranked(phase, _):
        go_on()
        if phase == "done" and service.ask(name)["version"] == 1:
            service.upload(name, b"a b 1\n", replace=True)

    graph = client.upload(name, FERRIES)
    with held_up(service) as go_on:
        ranking = graph.ranking(progress=replace_once_ranked)
    assert (ranking.about["version"], list(ranking["vertex"])) == (2, ["a", "b"])
