"""When freed memory goes back to the system. Only glibc has these settings, and only glibc needs them."""

import ctypes

import pyarrow as pa

_LIBC = ctypes.CDLL(None)
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def keep_freed_memory() -> None:
    """Up to 64 MB stay for the next request or job. Faulting them in again would be a fifth of its time."""
    if hasattr(_LIBC, "malloc_trim"):
        # One arena, because only the first can be trimmed to the end.
        for setting, value in ((_ARENA_MAX, 1), (_MMAP_THRESHOLD, 32 * 2**20), (_TRIM_THRESHOLD, 64 * 2**20)):
            _LIBC.mallopt(setting, value)


def release_memory() -> None:
    pa.default_memory_pool().release_unused()
    if hasattr(_LIBC, "malloc_trim"):
        _LIBC.malloc_trim(0)
