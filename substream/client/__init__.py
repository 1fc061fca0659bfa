"""The service from Python. Importing this does not load Numba."""

from substream.client.client import AsyncClient, Client
from substream.client.remote_graph import AsyncRemoteGraph, RemoteGraph

__all__ = ["AsyncClient", "AsyncRemoteGraph", "Client", "RemoteGraph"]
