"""Runs the API on a socket: `substream api`, and the child that `substream serve` starts."""

import os
import socket
import sys
import tempfile

import uvicorn
from uvicorn.supervisors import Multiprocess

from substream_app.logs import log, set_up_logs
from substream_app.settings import Settings, StartError, load_settings
from substream_app.web.access import is_loopback

DRAIN_SECONDS = 30


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if not (is_loopback(str(address[0])) or settings.api_key or settings.allow_anonymous):
            raise StartError(
                f"Anyone who can reach {host} could read and delete graphs. "
                "Set SUBSTREAM_API_KEY, or pass --allow-anonymous if that is what you want."
            )
        return socket.create_server(address, family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        raise StartError(
            f"Cannot listen on {host} port {port}: {error}. Choose another --host or --port."
        ) from None


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class _Processes(Multiprocess):
    def keep_subprocess_alive(self) -> None:
        """While we hold a child's end of its pipe, a health check cannot see it die, and has to time out."""
        for process in self.processes:
            process.child_conn.close()
        super().keep_subprocess_alive()


def run_api(listener: socket.socket, processes: int) -> None:
    settings = load_settings()
    set_up_logs(settings.log_level)
    log("info", "api_starting", url=url_of(listener), processes=processes)
    config = uvicorn.Config(
        "substream_app.main:create_app",
        factory=True,
        workers=processes,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        timeout_keep_alive=75,
        timeout_graceful_shutdown=DRAIN_SECONDS,
        timeout_worker_healthcheck=120,  # compiling can keep a process from answering
    )
    if processes == 1:
        return uvicorn.Server(config).run([listener])
    with tempfile.TemporaryDirectory(prefix="substream-metrics-") as shared:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = shared
        return _Processes(config, sockets=[listener]).run()


if __name__ == "__main__":
    run_api(socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2]))
