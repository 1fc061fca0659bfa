"""A Redis that refuses gets one line with the cause, and nothing of the password."""

import subprocess

import pytest
from redis import Redis

from substream_app.settings import Settings, StartError
from tests.processes import SUBSTREAM, RedisServer, Server, code_of, environment, until


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis"), "--requirepass", "left/right") as redis:
        yield redis


@pytest.mark.parametrize(
    ("command", "password", "cause"),
    [
        ("serve", "left-wrong-right", "refuses the user name or the password"),
        ("worker", "", "refuses the user name or the password"),
        ("api", "left/right", "percent-encoded"),
    ],
)
def test_a_password_that_cannot_work_stops_the_start(redis, tmp_path, command, password, cause):
    done = subprocess.run(
        [SUBSTREAM, command, "--data-dir", tmp_path, *["--port", "0"] * (command != "worker")],
        env=environment(redis_url=f"redis://:{password}@127.0.0.1:{redis.port}"),
        capture_output=True,
        text=True,
        timeout=100,
    )
    (line,) = (done.stdout + done.stderr).splitlines()
    assert done.returncode == 1 and cause in line and "left" not in line and "right" not in line


def test_a_password_is_never_taken_for_a_host_or_a_port():
    for password in ("12/ab", "/ab", "ab?cd", "ab#cd", "ab[cd", "a@b/c"):
        for form in ("redis://:{}@localhost:1/0", "unix://user:{}@/tmp/socket"):
            with pytest.raises(StartError, match="percent-encoded"):
                Settings(redis_url=form.format(password)).queue_url()
    for url in ("redis://:a@b%2F@localhost", "unix:///run/a@b.sock", "redis://localhost?password=a@b"):
        assert Settings(redis_url=url).queue_url() == url


def test_a_redis_that_fills_up_or_changes_its_password_is_named_once(redis, tmp_path):
    def lines(cause):
        return [line for line in server.events("redis_refuses") if cause in line["message"]]

    url = f"redis://:left%2Fright@127.0.0.1:{redis.port}"
    with Server(tmp_path, redis_url=url) as server, Redis.from_url(url) as admin:
        for setting, bad, good, cause in (
            ("maxmemory", 1, 0, "full"),
            ("requirepass", "new", "left/right", "password"),
        ):
            admin.config_set(setting, bad)
            admin.client_kill_filter(_type="normal", skipme=True)
            until(lambda: lines(cause))  # noqa: B023
            for response in (
                server.put(cause, "a b 1\n"),
                server.put(cause, "a b 1\n"),
                server.http.get("/ready"),
            ):
                assert code_of(response, 503) and cause in response.json()["detail"]
            admin.config_set(setting, good)
            assert server.upload(cause, "a b 1\n")["edges"] == 1
            assert len(lines(cause)) == 2  # one of the worker, and one of the API
    assert "left" not in server.log and "right" not in server.log and "Traceback" not in server.log
