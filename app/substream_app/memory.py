"""When freed memory goes back to the system. Only glibc has the settings here, and only glibc needs them."""

import ctypes
import gc

import pyarrow as pa

_LIBC = ctypes.CDLL(None)
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def keep_freed_memory(most: int = 16 * 2**20) -> None:
    """Up to `most` bytes stay for the next request or job, to spare it the page faults."""
    if hasattr(_LIBC, "malloc_trim"):
        # One arena, because only the first can be trimmed to the end.
        for setting, value in ((_ARENA_MAX, 1), (_MMAP_THRESHOLD, most // 4), (_TRIM_THRESHOLD, most)):
            _LIBC.mallopt(setting, value)


def set_aside_what_is_loaded() -> None:
    """Collecting garbage then takes a millisecond, and can be done whenever a mapping has to end."""
    gc.collect()
    gc.freeze()


def release_memory() -> None:
    pa.default_memory_pool().release_unused()
    if hasattr(_LIBC, "malloc_trim"):
        _LIBC.malloc_trim(0)
