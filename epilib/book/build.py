"""Build the book with warnings as errors: python -m epilib.book.build"""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from epilib.book.repository import repository

# Seconds would go on an optional grammar of jsonschema's, which no build uses, and on looking for
# garbage among the pages, both as they are read and at the end.
_JUPYTER_BOOK = """import atexit, gc, sys
sys.modules["rfc3987_syntax"] = None
gc.set_threshold(100_000)
atexit.register(gc.freeze)
from jupyter_book.cli.main import main
main()
"""


def build(root: Path, *options: str) -> Path:
    """Build the book whose sources are in `root`, and return its first page."""
    if not (root / "_toc.yml").is_file():
        raise ValueError(f"{root} has no _toc.yml, so it is not the book's folder.")
    if find_spec("jupyter_book") is None:
        raise ValueError("Building needs Jupyter Book. Install epilib with its [book] extra.")
    repository()  # a bad address is refused now, and not in a traceback from Sphinx
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build"]
    strict = ["-W", "-n", "--keep-going", "-q"]
    environment = os.environ | {"PYTHONUTF8": "1"}
    if subprocess.run([*command, str(root), *strict, *options], env=environment).returncode:
        # Sphinx would take a page that failed for one that is up to date, and pass next time.
        shutil.rmtree(root / "_build" / ".doctrees", ignore_errors=True)
        raise ValueError("The book did not build cleanly. The warnings above say why.")
    return root / "_build" / "html" / "index.html"


if __name__ == "__main__":
    try:
        build(Path(), *sys.argv[1:])
    except ValueError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        print("Stopped. The chapters that had finished need not run again.", file=sys.stderr)
        sys.exit(130)
