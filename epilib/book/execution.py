"""Run the chapters before Sphinx reads them, which it would do one at a time."""

from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.util import logging

from epilib.book import results
from epilib.book.markup import stored_outputs_notice
from epilib.book.notebooks import missing_data
from epilib.book.runner import run_side_by_side
from epilib.book.schemes import schemes_for

logger = logging.getLogger(__name__)


class Execution:
    """One build's notebooks, each with the outputs that its page is to show."""

    def __init__(self, library: str) -> None:
        self.library = library
        self.notebooks: dict[str, Any] = {}
        self._schemes: dict[str, Any] = {}

    def schemes(self, app: Sphinx, name: str, notebook: Any) -> dict[str, Any]:
        """How a notebook's exercises are marked."""
        if name not in self._schemes:
            path, kept = Path(app.env.doc2path(name)), _kept(app, f"{name}.keys")
            self._schemes[name] = schemes_for(path, notebook, self.library, kept)
        return self._schemes[name]

    def run(self, app: Sphinx, env: Any, *_: Any) -> list[str]:
        """Run what has changed, and tell Sphinx which pages have new outputs."""
        paths = {name: Path(env.doc2path(name)) for name in sorted(env.found_docs)}
        keys, waiting, versions = {}, {}, {}
        for name, path in paths.items():
            if path.suffix != ".ipynb":
                continue
            # Sphinx would miss an edit that is saved while the chapters run.
            versions[name] = path.stat().st_mtime_ns
            notebook = nbformat.read(path, as_version=4)
            if reason := missing_data(notebook):
                _say(path, f"built from its stored outputs. {reason}")
                notebook.cells.insert(1, stored_outputs_notice())
                keys[name] = "stored"
            elif _has_own_rules(app.config, path, notebook):
                continue
            else:
                keys[name] = results.fingerprint(path, notebook, self.library)
                if results.restore(_kept(app, name), keys[name], notebook):
                    _say(path, "unchanged")
                else:
                    waiting[path] = name
            notebook.metadata.setdefault("mystnb", {})["execution_mode"] = "off"
            self.notebooks[name] = notebook

        if waiting:
            print(f"Running {len(waiting)} of {len(keys)} chapters.", flush=True)
        timeout = app.config.nb_execution_timeout
        notebooks = {path: self.notebooks[name] for path, name in waiting.items()}
        for outcome in run_side_by_side(notebooks, timeout if timeout > 0 else None):
            name = waiting[outcome.path]
            if outcome.error:
                _say(outcome.path, f"FAILED after {outcome.seconds:.0f} s")
                logger.warning("This chapter failed.\n%s", outcome.error, location=name)
                app.statuscode, keys[name] = 1, "failed"
            else:
                _say(outcome.path, f"ran in {outcome.seconds:.0f} s")
                results.save(_kept(app, name), keys[name], self.notebooks[name])
                self.schemes(app, name, self.notebooks[name])  # while the others run

        shown = {name: (key, versions[name]) for name, key in keys.items()}
        before, env.epilib_shown = getattr(env, "epilib_shown", {}), shown
        return [name for name in shown if shown[name] != before.get(name) or paths[name] in waiting]


def _has_own_rules(config: Any, path: Path, notebook: Any) -> bool:
    """Jupyter Book's other ways to run a notebook, or not to, are left to Jupyter Book."""
    return (
        config.nb_execution_mode != "force"
        or config.nb_execution_allow_errors
        or config.nb_execution_in_temp
        or any(path.match(pattern) for pattern in config.nb_execution_excludepatterns)
        or any(
            x.startswith("execution") for x in notebook.metadata.get("mystnb", notebook.metadata)
        )
    )


def _kept(app: Sphinx, name: str) -> Path:
    return Path(app.doctreedir).parent / ".results" / f"{name}.json"


def _say(path: Path, news: str) -> None:
    print(f"{path.stem}: {news}", flush=True)  # not logged, as a quiet build shows it too
