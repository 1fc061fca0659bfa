"""A loopback proxy in front of the real service, which spoils chosen requests."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import httpx

LOSE_ANSWER, CUT_ANSWER, STALL, PASS = "lose", "cut", "stall", "pass"


class Reply(NamedTuple):
    """Given in place of the service's, which never sees the request."""

    status: int
    headers: tuple = ()
    body: bytes = b"<html>Sorry</html>"


class Proxy(ThreadingHTTPServer):
    """Each request takes the first of `faults`. `seen` has each request's method, path and headers."""

    def __init__(self, service_url):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.service = httpx.Client(base_url=service_url, timeout=240, trust_env=False, verify=False)
        self.faults, self.seen = [], []
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
        self.service.close()

    def count(self, method):
        return sum(seen == method for seen, _, _ in self.seen)


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        proxy, body = self.server, self.rfile.read(int(self.headers.get("content-length", 0)))
        proxy.seen.append((self.command, self.path, self.headers))
        fault = reply = proxy.faults.pop(0) if proxy.faults else PASS
        if fault == STALL:
            self.rfile.read(1)  # until the client gives up
            return
        if not isinstance(fault, Reply):
            headers = {name: value for name, value in self.headers.items() if name.lower() != "host"}
            real = proxy.service.request(self.command, self.path, content=body, headers=headers)
            kind = real.headers.get("content-type", "")
            reply = Reply(real.status_code, [("content-type", kind)], real.content)
        if fault == LOSE_ANSWER:
            return
        self.send_response(reply.status)
        for header in (*reply.headers, ("content-length", len(reply.body))):
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(reply.body[: len(reply.body) // 2] if fault == CUT_ANSWER else reply.body)

    do_GET = do_PUT = do_POST = do_DELETE = relay

    def log_message(self, *_):
        pass
