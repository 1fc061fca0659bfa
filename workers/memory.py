"""Giving freed memory back to the system, so that an idle worker is small again."""

import ctypes

import pyarrow as pa

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)


def release_memory() -> None:
    pa.default_memory_pool().release_unused()
    if _trim:  # only glibc has it, and only glibc needs it
        _trim(32 * 2**20)
