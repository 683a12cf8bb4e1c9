"""A cold build of a copy of the book, a rebuild after chapter 1 changes, and `epilib reproduce`.

They take turns three times, or as many as you give.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import nbformat
import numpy as np

from benchmarks.timing import spread
from epilib.book.notebooks import chapters


def epilib(folder: Path, *arguments: str) -> tuple[float, str]:
    """The command's time and output. Its compiled code is kept in the folder."""
    caches = dict.fromkeys(["EPILIB_CACHE", "NUMBA_CACHE_DIR"], str(folder / "cache"))
    command, began = [sys.executable, "-m", "epilib", *arguments], time.perf_counter()
    output = subprocess.check_output(command, cwd=folder, env=os.environ | caches, text=True)
    return time.perf_counter() - began, output


def one_round(folder: Path) -> dict[str, float]:
    epilib(folder, "new", "book")
    cold, _ = epilib(folder, "build", "book")
    first = chapters(folder / "book")[0]
    notebook = nbformat.read(first, as_version=4)
    next(x for x in notebook.cells if x.cell_type == "code").source += "\nchanged = True"
    nbformat.write(notebook, first)
    again, output = epilib(folder, "build", "book")
    (chapter,) = re.findall(r"ran in (\d+) s", output)
    return {
        "A cold build": cold,
        "A rebuild, with chapter 1": again,
        "  less that chapter's time": again - int(chapter),
        "epilib reproduce": epilib(folder, "reproduce")[0],
        "  from an empty cache": epilib(folder / "book", "reproduce")[0],
    }


def main(repeats: int) -> None:
    times = defaultdict(list)
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as name:
            for work, taken in one_round(Path(name)).items():
                times[work].append(taken)
    for work, every in times.items():
        print(f"{work:28}{spread(np.array(every))}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
