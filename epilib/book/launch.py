"""Give each chapter's page its way into Colab, if the book has a repository."""

import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from epilib.book.colab import standalone, write_branch
from epilib.book.repository import BRANCH, repository


def add_button(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Put a launch button in a notebook's header."""
    if (home := repository()) and context.get("page_source_suffix") == ".ipynb":
        button = {
            "type": "link",
            "url": home.address_of(f"{page}.ipynb"),
            "text": "Open in Colab",
            "tooltip": "Run this chapter on Google Colab",
            "icon": "fas fa-rocket",
            "label": "colab-button",
        }
        context["header_buttons"].insert(0, button)


def publish_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Write the notebooks that the buttons open, and that the pages offer as downloads."""
    if error or app.builder.format != "html":
        return
    root, site, home = Path(app.srcdir), Path(app.outdir), repository()
    branch = Path(app.doctreedir).parent / f"{BRANCH}-branch"
    shutil.rmtree(branch, ignore_errors=True)
    if home:
        write_branch(root, branch, home)
    for download in (site / "_sources").rglob("*.ipynb"):
        source = root / download.relative_to(site / "_sources")
        if source.is_file() and home:
            nbformat.write(standalone(root, source, home), download)
        elif source.is_file():  # an earlier build may have had an address
            shutil.copyfile(source, download)
