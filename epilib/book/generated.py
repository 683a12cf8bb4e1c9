"""Pages with generated text. Each keeps a plain copy, for JupyterLab and GitHub."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from epilib.book import reference, welcome
from epilib.common.files import write_atomically

_MARKER = re.compile(
    r"^(?:<!--|%) generated: (?P<name>ledger|reference|explorer)\b[^\n]*"
    r"(?:\n(?:(?!<!-- generated:).)*?<!-- end of generated text -->)?",
    re.DOTALL | re.MULTILINE,
)
_WITHOUT_DATA = (
    "> **This is a stored copy.** It holds no reported data, so the claims that need them are not "
    "checked here. They are in the built book, and in `epilib reproduce`."
)


def has_generated_text(text: str) -> bool:
    """Whether a page asks for any."""
    return bool(_MARKER.search(text))


def has_ledger(text: str) -> bool:
    """Whether a page asks for the ledger."""
    return any(marker["name"] == "ledger" for marker in _MARKER.finditer(text))


def for_the_book(text: str, ledger: Callable[[], str]) -> str:
    """A page with its generated text made afresh, in MyST."""
    makers = {"ledger": ledger, "reference": reference.as_markdown}
    makers["explorer"] = welcome.as_markdown
    return _MARKER.sub(lambda marker: makers[marker["name"]](), text)


def store(path: Path) -> None:
    """Bring a page's stored copy up to date, and leave the rest of the page alone."""
    makers = {"ledger": _ledger_without_data, "reference": reference.as_markdown}
    makers["explorer"] = lambda: welcome.WITHOUT_SLIDERS
    names = {marker["name"] for marker in _MARKER.finditer(path.read_text(encoding="utf-8"))}
    made = {
        name: f"<!-- generated: {name}, by `python tasks.py refresh` -->\n\n"
        f"{_plain(makers[name]())}\n\n<!-- end of generated text -->"
        for name in names
    }
    text = path.read_text(encoding="utf-8")  # again, as the ledger takes a while
    write_atomically(path, _MARKER.sub(lambda marker: made[marker["name"]], text))


def ledger_in_a_process(environment: Mapping[str, str]) -> str:
    """The ledger's text, worked out by another Python with these variables."""
    code = "from epilib.ledger.report import as_markdown; print(as_markdown())"
    environment = {**environment, "PYTHONIOENCODING": "utf-8", "OMP_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    if done.returncode:
        raise ValueError(f"The ledger failed.\n{done.stderr.decode(errors='replace')}")
    return "\n".join(done.stdout.decode().splitlines())


def _ledger_without_data() -> str:
    """The reported data's licence keeps their numbers out of the repository."""
    with tempfile.TemporaryDirectory() as empty:
        environment = {k: x for k, x in os.environ.items() if k != "EPILIB_DATA"}
        environment |= {"EPILIB_OFFLINE": "1", "EPILIB_CACHE": empty}
        return f"{_WITHOUT_DATA}\n\n{ledger_in_a_process(environment)}"


def _plain(myst: str) -> str:
    """Tables without their directives, and definitions as a list."""
    text = re.sub(r"^```\{table\}\n(?::.*\n)*\n((?:\|.*\n)+)```\n?", r"\1", myst, flags=re.M)
    return re.sub(r"^(.+)\n: ", r"- \1\n\n  ", text, flags=re.M).strip()
