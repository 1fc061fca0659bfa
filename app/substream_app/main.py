"""The application: its routes, its reference, and the layers around them."""

import multiprocessing
import os
import signal
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from types import FrameType
from typing import Any

from fastapi import Depends, FastAPI
from fastapi.routing import APIRoute
from fastapi_offline import FastAPIOffline
from starlette.types import ASGIApp

from substream import __version__
from substream_app.compiling import get_kernels
from substream_app.logs import set_up_logs
from substream_app.memory import keep_freed_memory, set_aside_what_is_loaded
from substream_app.routes import (
    closeness,
    distances,
    edges,
    graphs,
    index,
    jobs,
    operations,
    preview,
    ranking,
    vertices,
)
from substream_app.routes.dashboard import add_dashboard
from substream_app.service import Service
from substream_app.settings import load_settings
from substream_app.web.fast_lane import FastLane
from substream_app.web.front import Front
from substream_app.web.parameters import no_repeats
from substream_app.web.post_form import PostForm, declare_post_forms
from substream_app.web.problems import handle_errors

_ROUTES = (graphs, preview, vertices, distances, closeness, ranking, edges, index, jobs, operations)
_DESCRIPTION = """Exact distances and closeness in temporal graphs, where a path must move forward in time.

Ids are text. Times and distances are exact numbers in the graph's own unit. Every answer names the
`version` of the graph that it was computed on. Errors are RFC 9457 problems with a stable `code`.
"""


def create_api() -> FastAPI:
    """The routes alone. They find the service in `state`."""
    api: FastAPI = FastAPIOffline(
        title="Substream",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        lifespan=_lifespan,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    for resource in _ROUTES:
        api.include_router(resource.router, dependencies=[Depends(no_repeats)])
    add_dashboard(api)
    handle_errors(api)
    _declare_key(api.openapi())
    api.state.questions = declare_post_forms(api.openapi())
    return api


def create_app() -> ASGIApp:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    keep_freed_memory()
    settings = load_settings()
    set_up_logs(settings.log_level)
    get_kernels()
    api = create_api()
    service = api.state.service = Service(settings)
    # Without Starlette's own last catch, which would answer in plain text before ours could.
    stack: Any = api.build_middleware_stack()
    api.middleware_stack = stack.app
    route = next(it for it in distances.router.routes if isinstance(it, APIRoute) and it.name == "distances")
    set_aside_what_is_loaded()
    return Front(FastLane(PostForm(api, api.state.questions), service, route), settings, api.state.questions)


def _end_with_parent() -> None:
    """One of several API processes would otherwise serve on, with nobody to restart or to stop it."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


@asynccontextmanager
async def _lifespan(api: FastAPI) -> AsyncIterator[None]:
    service: Service = api.state.service
    for number in (signal.SIGTERM, signal.SIGINT):
        _drain_on(number, service)
    async with service.running():
        yield


def _drain_on(number: int, service: Service) -> None:
    theirs = signal.getsignal(number)

    def drain(number: int, frame: FrameType | None) -> None:
        service.drain()
        if callable(theirs):
            theirs(number, frame)

    signal.signal(number, drain)


def _declare_key(schema: dict[str, Any]) -> None:
    key = {
        "type": "http",
        "scheme": "bearer",
        "description": "SUBSTREAM_API_KEY, or for queries SUBSTREAM_READ_KEY",
    }
    schema["components"]["securitySchemes"] = {"key": key}
    schema["security"] = [{}, {"key": []}]
