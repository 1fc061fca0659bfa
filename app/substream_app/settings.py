"""Every setting of the service. Each is read from the environment as SUBSTREAM_<NAME>."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveInt,
    SecretStr,
    ValidationError,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from substream.reading.options import ReadLimits
from substream.terms import MAX_TABLE_CELLS

_READING = ReadLimits()
_OWN_PATHS = ("v1", "health", "ready", "metrics", "docs", "openapi.json", "dashboard", "static-offline-docs")
"""A request may come with its prefix or without, and under one of these it could be read both ways."""


def _split(names: str | list[str]) -> list[str]:
    return (
        [name.lower().rstrip("/") for name in names.replace(",", " ").split()]
        if isinstance(names, str)
        else names
    )


Names = Annotated[list[str], NoDecode, BeforeValidator(_split)]


def _prefix(path: str) -> str:
    parts = [part for part in path.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ValueError("Give a path such as /substream, of letters, digits, `-`, `_`, `.` and `~`")
    if parts and parts[0] in _OWN_PATHS:
        raise ValueError(f"/{parts[0]} is one of the service's own paths. Begin the prefix with another word")
    return "".join(f"/{part}" for part in parts)


class StartError(Exception):
    """Why a command cannot start, and what to do about it."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SUBSTREAM_", env_ignore_empty=True)

    data_dir: Path = Path("substream-data")
    redis_url: SecretStr | None = None
    threads: PositiveInt | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    api_key: SecretStr | None = None
    read_key: SecretStr | None = None
    allow_anonymous: bool = False
    allowed_hosts: Names = []
    cors_origins: Names = []
    path_prefix: Annotated[str, AfterValidator(_prefix)] = ""

    max_upload_bytes: PositiveInt = 8 * 2**30
    max_unpacked_bytes: PositiveInt = _READING.unpacked_bytes
    max_line_bytes: PositiveInt = _READING.line_bytes
    max_id_bytes: PositiveInt = _READING.id_bytes
    max_json_depth: PositiveInt = _READING.json_depth
    max_edges: PositiveInt = _READING.edges
    max_table_cells: PositiveInt = MAX_TABLE_CELLS
    max_queued_jobs: PositiveInt = 1000
    max_queries: PositiveInt = 64
    max_query_seconds: Annotated[float, Field(gt=0)] | None = None
    kept_jobs: PositiveInt = 10_000
    kept_rankings: PositiveInt = 32

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.read_key and not self.api_key:
            raise ValueError("SUBSTREAM_READ_KEY needs SUBSTREAM_API_KEY too, or nobody could upload")
        if "*" in self.cors_origins and not self.api_key:
            raise ValueError(
                "SUBSTREAM_CORS_ORIGINS may be * only with a key, or any web page could use the service"
            )
        return self

    @property
    def read_limits(self) -> ReadLimits:
        return ReadLimits(
            self.max_unpacked_bytes,
            self.max_line_bytes,
            self.max_id_bytes,
            self.max_json_depth,
            self.max_edges,
        )

    def queue_url(self) -> str:
        if self.redis_url is None:
            raise StartError("Set SUBSTREAM_REDIS_URL, or use `substream serve`, which needs no Redis.")
        url = self.redis_url.get_secret_value()
        if not url.startswith(("redis://", "rediss://", "unix://")):
            raise StartError("SUBSTREAM_REDIS_URL must begin with redis://, rediss:// or unix://.")
        if _has_a_cut_password(url):
            raise StartError(
                "The password in SUBSTREAM_REDIS_URL has a character that must be percent-encoded. "
                "Write / as %2F, ? as %3F, # as %23, [ as %5B and ] as %5D."
            )
        return url


def _has_a_cut_password(url: str) -> bool:
    """Its start would be taken for the host and the port, which errors quote."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return True
    rest = parts.path + parts.fragment + ("" if "password=" in parts.query else parts.query)
    return "@" in rest and (bool(parts.netloc) or parts.scheme != "unix")


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as invalid:
        fault = invalid.errors()[0]  # without its input, which may be a key
        name = "".join(f"SUBSTREAM_{part}: ".upper() for part in fault["loc"][:1])
        raise StartError(f"{name}{fault['msg'].removeprefix('Value error, ')}.") from None
