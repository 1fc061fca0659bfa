"""Numba's cache of machine code, made to forgive damaged files and a full disk. It only ever saves time."""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

_said: set[str] = set()


def cached(compiled: Any, folder: Callable[[], Path]) -> Any:
    """As `cache=True`, but in a folder of our choice, and without the cache where that cannot be used."""
    theirs = numba.config.CACHE_DIR
    try:
        # Numba reads the folder now. Putting it back leaves the user's own kernels alone.
        numba.config.CACHE_DIR = str(folder())
        cache = _Forgiving(getattr(compiled, "py_func", compiled))
        # Numba falls back on folders of its own, which may hold code that is out of date.
        if Path(cache.cache_path).is_relative_to(folder()):
            compiled._cache = cache
        else:
            _cannot_write(f"{folder()} takes no files")
    except (OSError, RuntimeError) as error:
        _cannot_write(error)
    finally:
        numba.config.CACHE_DIR = theirs
    return compiled


class _Forgiving(FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            loaded = super().load_overload(sig, target_context)
            # Two processes that save two signatures at once may pick one name for their files.
            if loaded is not None and tuple(loaded.signature.args) != tuple(getattr(sig, "args", sig)):
                raise LookupError(sig)
            return loaded
        except Exception:  # unpickling a damaged file can raise anything
            _say_once("damaged", f"The kernel cache has damaged files in {self.cache_path}. Compiling again.")
            self._drop()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _cannot_write(error)
            self._drop()  # its index may now name a file that holds other code

    def _drop(self) -> None:
        with suppress(OSError):
            for path in Path(self.cache_path).glob(f"{self._impl.filename_base}.*"):
                path.unlink(missing_ok=True)


def _cannot_write(cause: object) -> None:
    _say_once(
        "unwritable",
        f"The kernel cache cannot be written ({cause}), so each start compiles again. "
        "Free some space, or set NUMBA_CACHE_DIR.",
    )


def _say_once(fault: str, words: str) -> None:
    if fault not in _said:
        _said.add(fault)
        logging.getLogger("kernel_cache").warning(words)
