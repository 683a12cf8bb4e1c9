"""Notebooks that stand alone, for Google Colab. It opens them only from a branch on GitHub."""

import posixpath
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat
from nbformat.v4 import new_code_cell

from epilib.book.links import rewrite_links
from epilib.book.notebooks import files_beside, visible_files
from epilib.book.repository import Repository

_INSTALL = """\
# Run this cell first. It installs the book's library if need be, as it is on Colab.
from importlib.util import find_spec

if find_spec("epilib") is None:
    %pip install --quiet "epilib @ {archive}"\
"""
_FETCH = """

# The files that this chapter reads come with the library. A file of yours is never replaced.
import shutil
from pathlib import Path

from epilib.common.files import book_sources

for name in {names!r}:
    if not Path(name).exists():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(book_sources() / {folder!r} / name, name)\
"""


def standalone(root: Path, path: Path, home: Repository) -> Any:
    """A notebook with a first cell that sets it up, and links that work from anywhere."""
    notebook = nbformat.read(path, as_version=4)
    folder = path.parent.relative_to(root).as_posix()

    def absolute(words: str, target: str) -> str:
        file, mark, part = target.partition("#")
        address = home.address_of(posixpath.normpath(f"{folder}/{unquote(file)}"))
        return f"[{words}]({address}{mark}{part})"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = rewrite_links(cell.source, absolute)
    code = _INSTALL.format(archive=f"https://github.com/{home.owner}/{home.name}/archive/HEAD.zip")
    if names := _files_read(path):
        code += _FETCH.format(names=names, folder=folder)
    first = new_code_cell(code, id="set-up")
    if notebook.nbformat_minor < 5:  # cells had no ids then
        del first["id"]
    notebook.cells.insert(0, first)
    return notebook


def write_branch(root: Path, folder: Path, home: Repository) -> None:
    """Fill a folder of the build with what the branch is to hold."""
    for path in visible_files(root / "chapters"):
        copy = folder / path.relative_to(root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".ipynb":
            nbformat.write(standalone(root, path, home), copy)
        else:
            shutil.copyfile(path, copy)


def _files_read(path: Path) -> list[str]:
    """The files beside a notebook, but for those that only its neighbours name."""
    texts = {x: x.read_text(encoding="utf-8") for x in path.parent.glob("*.ipynb")}
    return [
        file.relative_to(path.parent).as_posix()
        for file in files_beside(path)
        if file.stem in texts[path] or not any(file.name in text for text in texts.values())
    ]
