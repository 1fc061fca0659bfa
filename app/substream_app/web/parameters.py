"""The query parameters of every route. One that is unknown, or given twice, is refused."""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Literal, TypeVar, get_origin, get_type_hints

from fastapi import Path, Request
from pydantic import BaseModel, ConfigDict, Field, StrictInt, WithJsonSchema, create_model

from substream.errors import invalid_parameter
from substream.parameters.for_uploads import Reading
from substream.parameters.keywords import About, members
from substream.reading.options import FEED_RULES, ROW_RULES, ReadOptions
from substream.terms import MAX_ROWS
from substream_app.store.folder import NAME_PATTERN

Name = Annotated[
    str, Path(json_schema_extra={"pattern": NAME_PATTERN}, description="The graph", examples=["ferries"])
]
Wait = Annotated[
    float, Field(ge=0, le=3600, description="Seconds to wait for the result, before a 202 with the job")
]
Limit = Annotated[int | None, Field(ge=0, le=MAX_ROWS, description="The most rows to return")]
Source = Annotated[str, Field(description="The id of the vertex where walks begin", examples=["Alder Quay"])]
Target = Annotated[str, Field(description="The id of the vertex where walks end", examples=["Tern Rock"])]


_JsonValue = Annotated[StrictInt | str | Decimal, WithJsonSchema({"type": ["number", "string"]})]


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid")

    def of_group(self, group: type) -> Any:
        """The values of one of the library's groups, as its functions take them."""
        return {name: getattr(self, name) for name in members(group)}

    def read_options(self) -> dict[str, Any]:
        options: dict[str, Any] = self.of_group(Reading)
        ReadOptions(**options)
        # A job, and an append's fingerprint, stay as they were before there were such parameters.
        return {
            name: it
            for name, it in options.items()
            if name not in ROW_RULES + FEED_RULES or it not in (None, [])
        }


Model = TypeVar("Model", bound=Parameters)


class Numbers(Parameters):
    numbers: Literal["number", "string"] = Field(
        "number", description="`string` quotes times and distances, for clients that would round them"
    )


class Shape(Numbers):
    format: Literal["json", "csv", "arrow"] | None = Field(
        None, description="By `Accept`, or JSON, unless set"
    )


def taking(group: type, as_json: bool = False) -> Callable[[type[Model]], type[Model]]:
    """Give a model the members of one of the library's groups as fields, except those that it has itself."""

    def extended(model: type[Model]) -> type[Model]:
        fields = {
            name: _field(it, as_json) for name, it in members(group).items() if name not in model.model_fields
        }
        return create_model(model.__name__, __base__=model, **fields)

    return extended


def _field(about: About, as_json: bool) -> Any:
    text: Any = _JsonValue if as_json else str
    if about.repeats:
        return list[text], Field(default_factory=list, max_length=about.most, description=about.help)
    kind = text | None if about.is_text else about.kind
    return kind, Field(about.default, ge=about.least, le=about.most, description=about.help)


class Change(Numbers):
    wait: Wait = 0


async def no_repeats(request: Request) -> None:
    """FastAPI would let the last of two values win."""
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if count > 1 and name not in lists_of(_model_of(request.scope["endpoint"])):
            raise invalid_parameter(name, f"`{name}` is given {count} times. Give it once.")


@cache
def lists_of(model: type[Parameters]) -> frozenset[str]:
    return frozenset(
        name for name, field in model.model_fields.items() if get_origin(field.annotation) is list
    )


def known_to(endpoint: Any) -> list[str]:
    return list(_model_of(endpoint).model_fields)


@cache
def _model_of(endpoint: Any) -> type[Parameters]:
    model: type[Parameters] = get_type_hints(endpoint)["query"]
    return model
