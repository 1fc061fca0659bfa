"""`surface.txt` is what has been released. A release may add lines to it, and none may take one away."""

from pathlib import Path

from tests.release.surface import required, surface

RELEASED = set(Path(__file__).with_name("surface.txt").read_text().splitlines())


def test_all_that_was_released_is_still_offered():
    assert sorted(RELEASED - surface()) == []


def test_no_released_call_needs_more_than_it_did():
    calls = [fact.removesuffix(" exists") for fact in RELEASED if fact.endswith(" exists")]
    beginnings = tuple(call + mark for call in calls for mark in " (")
    assert [fact for fact in required(surface()) - RELEASED if fact.startswith(beginnings)] == []
