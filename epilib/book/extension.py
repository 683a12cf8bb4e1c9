"""The book's Sphinx extension."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from epilib.book import generated, launch, marker, redirects
from epilib.book.execution import Execution
from epilib.book.markup import dress, dress_page, with_progress
from epilib.book.notebooks import chapters, missing_data
from epilib.book.repository import repository
from epilib.book.results import library_state
from epilib.common.progress import QUIET
from epilib.display.widget import page_script, static


def setup(app: Sphinx) -> dict[str, Any]:
    """Called by Sphinx."""
    os.environ[QUIET] = "1"
    execution = Execution(library_state())
    # Sphinx reads every page again when this value changes: a new epilib, or newly fetched data.
    app.add_config_value("epilib_state", [execution.library, *_lacking(Path(app.srcdir))], "env")
    app.add_config_value("epilib_repository", str(repository()), "html")
    app.connect("builder-inited", _add_static_files)
    app.connect("builder-inited", marker.link_files)
    ledger = cache(lambda: ThreadPoolExecutor(1).submit(generated.ledger_in_a_process, os.environ))
    app.connect("env-get-outdated", partial(_start_ledger, ledger))
    app.connect("env-get-outdated", execution.run)
    app.connect("source-read", partial(_prepare_source, execution, ledger))
    app.connect("env-updated", marker.write_files)
    app.connect("html-page-context", marker.guard_storage)
    app.connect("html-page-context", _drop_unused_scripts, priority=900)
    app.connect("html-page-context", launch.add_button, priority=900)
    app.connect("build-finished", launch.publish_notebooks)
    app.connect("build-finished", redirects.write_redirects)
    return {"parallel_read_safe": True}


def _lacking(root: Path) -> list[str]:
    return [p.stem for p in chapters(root) if missing_data(nbformat.read(p, as_version=4))]


def _add_static_files(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    folder = Path(app.outdir) / "_static"
    folder.mkdir(parents=True, exist_ok=True)
    page_style = (Path(__file__).parent / "static" / "book.css").read_text(encoding="utf-8")
    (folder / "epilib.js").write_text(page_script(), encoding="utf-8")
    (folder / "epilib.css").write_text(static("explorer.css") + page_style, encoding="utf-8")
    app.add_js_file("epilib.js")
    app.add_css_file("epilib.css", priority=900)


def _start_ledger(
    ledger: Callable[[], Future[str]], app: Sphinx, env: Any, added: Any, changed: Any, _: Any
) -> list[str]:
    """If a page will need the ledger, have it worked out while the chapters run."""
    for path in (Path(env.doc2path(name)) for name in (*added, *changed)):
        if path.suffix == ".md" and generated.has_ledger(path.read_text(encoding="utf-8")):
            ledger()
    return []


def _prepare_source(
    execution: Execution,
    ledger: Callable[[], Future[str]],
    app: Sphinx,
    docname: str,
    source: list[str],
) -> None:
    path, is_welcome = Path(app.env.doc2path(docname)), docname == app.config.root_doc
    if path.suffix != ".ipynb":
        page = dress_page(generated.for_the_book(source[0], lambda: ledger().result()))
        source[0] = with_progress(page) if is_welcome and path.suffix == ".md" else page
        return
    notebook = execution.notebooks.get(docname) or nbformat.reads(source[0], as_version=4)
    schemes = execution.schemes(app, docname, notebook)
    notebook.cells = dress(notebook.cells, Path(docname).name, schemes)
    source[0] = nbformat.writes(notebook)


def _drop_unused_scripts(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Pages need no widget state. Nor Thebe, unless asked for: it declares its names twice."""
    unused = ["widget-state"] if context.get("use_thebe") else ["widget-state", "thebe"]
    scripts = context.get("script_files", [])
    scripts[:] = [
        script
        for script in scripts
        if not any(word in f"{script.filename} {script.attributes}" for word in unused)
    ]
