"""Every error a user can meet: one table of codes, and the exception that carries them. And one warning."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Kind(NamedTuple):
    status: int
    title: str


CODES: dict[str, Kind] = {
    # The request
    "invalid_parameter": Kind(422, "A parameter is unknown or has a wrong value"),
    "bad_request": Kind(400, "The request cannot be understood"),
    "not_found": Kind(404, "No such route"),
    "method_not_allowed": Kind(405, "The route does not take this method"),
    "unauthorized": Kind(401, "A key is needed"),
    "forbidden": Kind(403, "The key may only read"),
    "foreign_origin": Kind(403, "The request comes from another site"),
    # Graphs and jobs
    "graph_not_found": Kind(404, "No such graph"),
    "vertex_not_found": Kind(404, "No such vertex"),
    "job_not_found": Kind(404, "No such job"),
    "ranking_not_kept": Kind(404, "That version's ranking is not kept"),
    "graph_exists": Kind(409, "The name is taken"),
    "graph_would_be_empty": Kind(409, "The change would leave no edges"),
    "idempotency_conflict": Kind(409, "The idempotency key was used for another request"),
    "job_cancelled": Kind(409, "The job was cancelled"),
    "too_slow": Kind(422, "The strategy would take hours"),
    "not_for_journeys": Kind(422, "A graph of journeys has no such question or change"),
    # Reading files
    "empty_file": Kind(422, "The file holds no edges"),
    "html_page": Kind(422, "The file is a web page"),
    "bad_archive": Kind(422, "The archive cannot be unpacked"),
    "bad_encoding": Kind(422, "The text cannot be decoded"),
    "unreadable_file": Kind(422, "The file cannot be read as a table"),
    "bad_columns": Kind(422, "The columns do not fit the file"),
    "ambiguous_columns": Kind(422, "The columns can be read in more than one way"),
    "ambiguous_dates": Kind(422, "The dates can be read in more than one way"),
    "bad_row": Kind(422, "A row is not an edge"),
    "bad_gtfs": Kind(422, "The GTFS feed cannot be used"),
    "time_out_of_range": Kind(422, "The times do not fit 64 bits"),
    # Limits
    "upload_too_large": Kind(413, "The body is too large"),
    "unpacked_too_large": Kind(413, "The file unpacks to too many bytes"),
    "line_too_long": Kind(422, "A line is too long"),
    "id_too_long": Kind(422, "A vertex id is too long"),
    "json_too_deep": Kind(422, "The JSON is nested too deeply"),
    "too_many_edges": Kind(413, "The graph has too many edges"),
    "table_too_large": Kind(422, "The table has too many cells"),
    "deadline_exceeded": Kind(422, "The query took too long"),
    "too_many_jobs": Kind(429, "Too many jobs are waiting"),
    "too_many_queries": Kind(429, "Too many queries are running"),
    # Faults
    "queue_unavailable": Kind(503, "The job queue is unreachable"),
    "not_ready": Kind(503, "The service is not ready"),
    "disk_full": Kind(507, "The disk is full"),
    "graph_corrupt": Kind(500, "The stored graph is damaged"),
    "format_too_new": Kind(500, "The graph was stored by a newer release"),
    "worker_crashed": Kind(500, "The job kept ending its worker"),
    "internal_error": Kind(500, "Something went wrong in Substream"),
}


class SubstreamError(Exception):
    """A failure with a stable `code`. `detail` names the cause and the remedy.

    `extra` holds what programs may want beside the words, such as `line` or `suggestions`.
    """

    def __init__(self, code: str, detail: str, **extra: Any) -> None:
        super().__init__(detail)
        self.code, self.detail, self.extra = code, detail, extra

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.detail), vars(self)

    @property
    def status(self) -> int:
        return CODES.get(self.code, CODES["internal_error"]).status

    def problem(self) -> dict[str, Any]:
        """The error as an RFC 9457 problem."""
        title = CODES.get(self.code, CODES["internal_error"]).title
        standard = {"type": f"urn:substream:{self.code}", "title": title, "status": self.status}
        return {**standard, "code": self.code, "detail": self.detail, **self.extra}

    @classmethod
    def from_problem(cls, problem: dict[str, Any]) -> "SubstreamError":
        fields = {key: value for key, value in problem.items() if key not in ("type", "title", "status")}
        return cls(**fields)


class ReadWarning(UserWarning):
    """A file was read, but perhaps not as it was meant. Each of `remedies` is keywords that settle it."""

    def __init__(self, message: str, code: str = "uncoded", remedies: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.code, self.remedies = code, list(remedies)


def invalid_parameter(parameter: str, detail: str) -> SubstreamError:
    return SubstreamError("invalid_parameter", detail, parameter=parameter)
