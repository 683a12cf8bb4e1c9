"""How Numba is asked to compile, so that it takes seconds and is done only once."""

import gc
import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from numba import config, njit

from epilib.common.files import cache_folder

# No compiled function makes an array, so none needs reference counts, which are slow to compile.
_OPTIONS: Any = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_OPTIONS["no_rewrites"] = True  # they are for arithmetic on whole arrays
_OPTIONS["fastmath"] = {"contract"}  # only a × b + c in one operation
_SOURCES = ("compiling", "series", "samplers", "alias", "chain", "program", "kernel")

# Only compiled code can call these. An inner function is optimised again in each of its callers, so
# one that merely calls others is pasted in, which compiles faster.
_INNER = _OPTIONS | {"no_cpython_wrapper": True}
inner: Any = njit(**_INNER)
inlined: Any = njit(forceinline=True, **_INNER)
pasted: Any = njit(inline="always", **_OPTIONS)


def compiled(function: Callable[..., Any]) -> Any:
    """A function that Python can call, from any thread."""
    sources = "".join(Path(__file__).with_stem(name).read_text("utf-8") for name in _SOURCES)
    return kept_on_disk(njit(nogil=True, **_OPTIONS)(function), sources)


def kept_on_disk(dispatcher: Any, sources: str) -> Any:
    """Cache the machine code. Numba watches the function's own file, and `sources` is the rest."""
    dispatcher.py_func.__qualname__ += f"_{hashlib.sha256(sources.encode()).hexdigest()[:12]}"
    settings = vars(config)
    usual, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(cache_folder() / "kernels")
    with suppress(RuntimeError):  # there is nowhere to write
        dispatcher.enable_caching()
    settings["CACHE_DIR"] = usual
    dispatcher.compile = partial(_without_collecting, dispatcher.compile)
    return dispatcher


def _without_collecting(compile_for: Callable[[Any], Any], signature: Any) -> Any:
    """Looking for garbage, among all of SymPy and pandas, would take a seventh of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        return compile_for(signature)
    finally:
        if was_on:
            gc.enable()
