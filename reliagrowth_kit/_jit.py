"""The one way this package calls numba.

numba's own cache judges a loop fresh by its own file alone, unpickles an index before it finds it
stale, and ignores a cache that it cannot write to. Here a cache file is named after all that is
compiled into the loop, and one that came with a read-only install is used.
"""

import contextlib
import hashlib
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import IndexDataCacheFile

F = TypeVar("F", bound=Callable[..., Any])


def jit(**options: Any) -> Callable[[F], F]:
    """Compile a loop, free of the GIL, and cache it on disk if any folder is writable."""

    def decorate(function: F) -> F:
        try:
            loop = numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # numba found nowhere to put its cache
            return cast(F, numba.njit(nogil=True, **options)(function))
        if loop is not function:  # as it is under NUMBA_DISABLE_JIT
            loop._cache._cache_file = _CacheFiles(function, Path(loop._cache.cache_path), options)
        return cast(F, loop)

    return decorate


def _names(code: CodeType) -> set[str]:
    inner = (_names(part) for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*inner)


def _ingredients(thing: Any, names: set[str], seen: set[Any]) -> Iterator[bytes]:
    """Yield what numba freezes into a loop that uses this thing: constants, and source files."""
    thing = getattr(thing, "py_func", thing)
    if isinstance(thing, int | float | complex | str | np.generic):
        yield repr(thing).encode()
    elif isinstance(thing, np.ndarray):
        yield repr((thing.dtype, thing.shape)).encode() + thing.tobytes()
    elif isinstance(thing, tuple):
        for part in thing:
            yield from _ingredients(part, names, seen)
    elif isinstance(thing, ModuleType):
        for name in sorted(names & vars(thing).keys()) if _is_ours(thing) else ():
            if (thing, name) not in seen:
                seen.add((thing, name))
                yield from _ingredients(vars(thing)[name], names, seen)
    elif _is_ours(home := inspect.getmodule(thing)) and callable(thing) and thing not in seen:
        seen.add(thing)
        yield Path(inspect.getfile(cast(ModuleType, home))).read_bytes()
        if inspect.isfunction(thing):
            cells = tuple(cell.cell_contents for cell in thing.__closure__ or ())
            used = (home, cells, thing.__defaults__)
            yield from _ingredients(used, _names(thing.__code__), seen)


def _is_ours(module: ModuleType | None) -> bool:
    return module is not None and module.__name__.partition(".")[0] == __package__


class _CacheFiles:
    """Stands in for the object through which numba reads and writes one loop's cache."""

    def __init__(self, function: Any, folder: Path, options: dict[str, Any]) -> None:
        self._function, self._folder, self._options = function, folder, repr(options)
        self._source = Path(inspect.getfile(function))
        # Read now: if the file is edited later, this process still runs what it imported.
        self._text = self._source.read_bytes()
        name = re.sub(r"[^\w.]", "", f"{self._source.stem}.{function.__qualname__}")
        self._loop = f"{name}-{sys.implementation.cache_tag}-"

    @cached_property  # not before the first call, when all that the loop names has been defined
    def _fresh(self) -> str:
        parts = [self._text, *_ingredients(self._function, set(), set())]
        return self._loop + hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]

    def _files(self, folder: Path) -> Any:
        return IndexDataCacheFile(str(folder), self._fresh, self._options)

    def load(self, key: Any) -> Any:
        for files in map(self._files, (self._folder, self._source.parent / "__pycache__")):
            with contextlib.suppress(Exception):  # a damaged cache only means compiling again
                if (code := files.load(key)) is not None:
                    return code
        return None

    def save(self, key: Any, code: Any) -> None:
        with contextlib.suppress(OSError):  # so does a full disk
            for path in self._folder.glob(f"{self._loop}*"):
                if not path.name.startswith(self._fresh):
                    path.unlink(missing_ok=True)
            try:
                self._files(self._folder).save(key, code)
            except Exception:  # the index is damaged
                self.flush()
                self._files(self._folder).save(key, code)

    def flush(self) -> None:
        self._files(self._folder).flush()
