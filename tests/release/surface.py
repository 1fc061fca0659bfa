"""All that programs can rely on, a line per fact. `python -m tests.release.surface` prints it."""

import inspect
import json
import typing

import typer

import substream
import substream.client
from substream.errors import CODES
from substream_app.cli import commands
from substream_app.main import create_api
from substream_app.settings import Settings

_BOUNDS = ("default", "minimum", "maximum", "maxLength", "maxItems", "minItems", "pattern")


def surface():
    return {*_routes(), *_commands(), *_settings(), *_errors(), *_python()}


def required(facts):
    """What a caller must give. Unlike the rest, this may not grow."""
    return {fact for fact in facts if fact.endswith(" is required")}


def _routes():
    schema = create_api().openapi()
    models = schema["components"]["schemas"]
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            yield f"{route} exists"
            for parameter in operation.get("parameters", ()):
                name = f"{route} {parameter['in']} {parameter['name']}"
                yield from _values(name, parameter["schema"], models)
                yield from [f"{name} is required"] * parameter["required"]
            for kind, content in operation.get("requestBody", {}).get("content", {}).items():
                yield from _values(f"{route} body {kind}", content["schema"], models)
                for name in content["schema"].get("required", ()):
                    yield f"{route} body {kind}.{name} is required"
            for status, response in operation["responses"].items():
                for kind, content in response.get("content", {"nothing": {}}).items():
                    yield f"{route} {status} {kind}"
                    if kind == "application/json":
                        yield from _fields(f"{route} {status} ", content.get("schema", {}), models)


def _choices(schema, models):
    if "$ref" in schema:
        return _choices(models[schema["$ref"].rpartition("/")[2]], models)
    return [schema, *(it for choice in schema.get("anyOf", ()) for it in _choices(choice, models))]


def _values(name, schema, models):
    for choice in _choices(schema, models):
        kinds = choice.get("type", [])
        yield from (f"{name} takes {kind}" for kind in ([kinds] if isinstance(kinds, str) else kinds))
        yield from (f"{name} takes {value!r}" for value in choice.get("enum", ()))
        for bound in _BOUNDS:
            if choice.get(bound) is not None:
                yield f"{name} {bound} {json.dumps(choice[bound])}"
        for field, member in choice.get("properties", {}).items():
            yield from _values(f"{name}.{field}", member, models)


def _fields(name, schema, models):
    for choice in _choices(schema, models):
        if "items" in choice:
            yield from _fields(name, choice["items"], models)
        for field, member in choice.get("properties", {}).items():
            yield f"{name}.{field}"
            yield from _fields(f"{name}.{field}", member, models)


def _commands():
    for name, command in typer.main.get_command(commands).commands.items():
        yield f"substream {name} exists"
        arguments = [it for it in command.params if it.param_type_name == "argument"]
        for parameter in command.params:
            spellings = (*parameter.opts, *parameter.secondary_opts)
            for flag in [f"argument-{arguments.index(parameter)}"] if parameter in arguments else spellings:
                fact = f"substream {name} {flag}"
                yield f"{fact} is required" if parameter.required else f"{fact} default {parameter.default!r}"
                kind = parameter.type_descriptor.annotation
                if typing.get_origin(kind) is typing.Literal:
                    yield from (f"{fact} takes {it!r}" for it in typing.get_args(kind))


def _settings():
    for name, field in Settings.model_fields.items():
        yield f"SUBSTREAM_{name.upper()} default {field.default}"


def _errors():
    return (f"error {code} status {kind.status}" for code, kind in CODES.items())


def _python():
    for module in (substream, substream.client):
        for name in module.__all__:
            value, name = getattr(module, name), f"{module.__name__}.{name}"
            yield f"{name} exists"
            if not inspect.isclass(value):
                yield from _signature(name, value)
                continue
            if name.endswith(("Client", "Error")):  # the others are only ever returned
                yield from _signature(name, value.__init__)
            for member in dir(value):
                if not member.startswith("_") and not hasattr(Exception, member):
                    yield f"{name}.{member} exists"
                    if callable(method := getattr(value, member)):
                        yield from _signature(f"{name}.{member}", method)


def _signature(name, function):
    yield f"{name} {'is awaited' if inspect.iscoroutinefunction(function) else 'returns'}"
    parameters = [it for it in inspect.signature(function).parameters.values() if it.name != "self"]
    for place, parameter in enumerate(parameters):
        fact = f"{name}({parameter.name})"
        if parameter.kind == parameter.VAR_KEYWORD:
            continue
        yield f"{fact} exists"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{fact} position {place}"
        if parameter.default is parameter.empty:
            yield f"{fact} is required"
        else:
            yield f"{fact} default {getattr(parameter.default, '__name__', repr(parameter.default))}"


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
