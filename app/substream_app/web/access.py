"""Who may do what: keys, and with no key, a guard against other sites' web pages."""

import hashlib
import hmac
import ipaddress
from functools import lru_cache

from substream.errors import SubstreamError
from substream_app.settings import Settings
from substream_app.web.post_form import question_in

Headers = dict[bytes, bytes]

_PROBES = ("/health", "/ready")
_OPEN_PAGES = ("/", "/docs", "/openapi.json")
_OPEN_FOLDERS = ("/dashboard/", "/static-offline-docs/")
"""These hold no data. Every other path needs the key, also one that is added later."""


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost" or host.endswith(".localhost")


class Access:
    def __init__(self, settings: Settings, questions: frozenset[str]) -> None:
        """The `questions` may be asked by POST, as a table is."""
        self._settings, self._questions = settings, questions | {"table"}
        self._full, self._read = (
            _digest(key.get_secret_value().encode()) if key else None
            for key in (settings.api_key, settings.read_key)
        )
        self._is_our_host = lru_cache(256)(self._check_host)

    def check(self, method: str, path: str, headers: Headers) -> None:
        """`path` is what the routes see: it has no prefix."""
        if path in _PROBES:
            return
        if self._full is None:
            self._check_site(path, headers)
        elif not _is_open(path):
            self._check_key(self._full, method, path, headers)

    def _check_key(self, full: bytes, method: str, path: str, headers: Headers) -> None:
        scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
        given = _digest(token.strip() if scheme.lower() == b"bearer" else b"")
        if hmac.compare_digest(given, full):
            return
        if self._read is None or not hmac.compare_digest(given, self._read):
            raise SubstreamError(
                "unauthorized", "The key is missing or wrong. Send `Authorization: Bearer KEY`."
            )
        if method != "GET" and not (method == "POST" and question_in(path) in self._questions):
            raise SubstreamError("forbidden", "This key is for queries only. Changes need SUBSTREAM_API_KEY.")

    def _check_site(self, path: str, headers: Headers) -> None:
        host = headers.get(b"host", b"localhost")
        if not self._is_our_host(host):
            raise SubstreamError(
                "foreign_origin",
                f"The service has no key, and does not answer to the name {host[:200].decode('latin-1')!r}. "
                "Set SUBSTREAM_API_KEY, or add the name to SUBSTREAM_ALLOWED_HOSTS.",
            )
        site = headers.get(b"sec-fetch-site", b"none")
        if site == b"same-origin":  # no page can forge this, and it holds where a proxy changes `Host`
            return
        if origin := headers.get(b"origin", b"").lower():
            foreign = origin.partition(b"://")[2] != host.lower()
            foreign = foreign and origin.decode("latin-1") not in self._settings.cors_origins
        else:  # images and scripts send no origin
            is_visit = _is_open(path) and headers.get(b"sec-fetch-dest") == b"document"
            foreign = site != b"none" and not is_visit
        if foreign:
            raise SubstreamError(
                "foreign_origin",
                "A page of another site may not use this service. Add it to SUBSTREAM_CORS_ORIGINS.",
            )

    def _check_host(self, header: bytes) -> bool:
        """Another site can point a name of its own at this machine, but never a bare address."""
        text = header.decode("latin-1").lower()
        host = text[1:].partition("]")[0] if text.startswith("[") else text.partition(":")[0]
        known = is_loopback(host) or host in self._settings.allowed_hosts or host == "0.0.0.0"
        return known or (self._settings.allow_anonymous and _address(host) is not None)


def _is_open(path: str) -> bool:
    return path in _OPEN_PAGES or path.startswith(_OPEN_FOLDERS)


def _digest(key: bytes) -> bytes:
    """Digests are equally long, so comparing them does not even tell a key's length."""
    return hashlib.sha256(key).digest()


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
