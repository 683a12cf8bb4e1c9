"""The `epilib` command."""

import argparse
import atexit
import gc
import io
import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from epilib.common.files import book_sources
from epilib.common.inputs import refuse_unknown
from epilib.common.processes import is_the_command
from epilib.data import nyt
from epilib.data.download import locate
from epilib.ledger import STUDIES, reproduce, reproduce_on_two_cores
from epilib.ledger.report import as_text


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows pipe may have no Greek
    options = _parser().parse_args(arguments)
    atexit.register(gc.freeze)  # or Python spends a second tidying up before it exits
    try:
        options.run(options)
    except (ValueError, OSError) as error:
        print(f"epilib: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("epilib: stopped. Run the same command again to carry on.", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="epilib", description="Tools for the book Epidemic Models."
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: object) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
        subparser.set_defaults(run=run)
        return subparser

    command("new", _new).add_argument("folder", help="a new folder, or one with no such files")
    command("build", _build).add_argument("folder", help="the folder that `epilib new` wrote")
    students = command("students", _students)
    students.add_argument("folder", help="where to write them")
    students.add_argument("--source", metavar="BOOK", help="your own copy of the book's folder")

    fetch = command("fetch", _fetch)
    fetch.add_argument("files", nargs="*", help=f"any of {', '.join(nyt.FILES)}; all by default")

    ledger = command("reproduce", _reproduce)
    ledger.add_argument("--json", action="store_true", help="print a JSON list of claims")
    ledger.add_argument("--study", choices=STUDIES, help="only this study's claims")

    study = command("calibrate", _calibrate)
    study.add_argument("folder", nargs="?", default="calibration", help="where the fits are saved")
    study.add_argument(
        "--preset",
        choices=("classroom", "book", "paper"),
        default="classroom",
        help="on two cores these take a few minutes, ten minutes and weeks",
    )
    study.add_argument("--places", nargs="+", metavar="NAME", help="counties, or 'New Jersey'")
    for name in ("sets", "iterations", "particles", "seed"):
        study.add_argument(f"--{name}", type=int, metavar="N", help="in place of the preset's")
    where = study.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes; one a core by default")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    return parser


def _new(options: argparse.Namespace) -> None:
    """Write the book's notebooks and settings to a folder. It never overwrites a file."""
    from epilib.book.copies import write_sources

    count = write_sources(book_sources(), Path(options.folder))
    print(f"{options.folder} holds the book's {count} files. Next: epilib build {options.folder}")


def _build(options: argparse.Namespace) -> None:
    """Run the notebooks in a folder and build them into a web book."""
    from epilib.book.build import build

    print(f"Open {build(Path(options.folder)).resolve()}")


def _students(options: argparse.Namespace) -> None:
    """Write the notebooks with their solutions removed. It never overwrites a file."""
    from epilib.book.copies import write_student_copy

    count = write_student_copy(Path(options.source or book_sources()), Path(options.folder))
    print(f"{options.folder} holds {count} files for students.")


def _fetch(options: argparse.Namespace) -> None:
    """Download the reported cases and deaths now, so that no chapter needs a network later."""
    refuse_unknown(options.files, nyt.FILES, "data file")
    for name in options.files or nyt.FILES:
        print(f"{name}: {locate(nyt.FILES[name])}")
    print(nyt.CREDIT)


def _reproduce(options: argparse.Namespace) -> None:
    """Recompute the papers' claims, and print each beside its published value."""
    rows = (reproduce_on_two_cores if is_the_command() else reproduce)(options.study)
    print(json.dumps(rows, indent=2) if options.json else as_text(rows))


def _calibrate(options: argparse.Namespace) -> None:
    """Refit the stochastic county model. Run it again to resume; no finished fit is lost."""
    from epilib.calibration.runner import calibrate, presets_in
    from epilib.calibration.settings import FLAGS

    preset = presets_in(options.folder)[options.preset]
    changes = {name: getattr(options, name) for name in FLAGS}
    settings = replace(preset.settings, **{k: x for k, x in changes.items() if x is not None})
    chosen = calibrate(
        options.folder,
        settings,
        sets=preset.sets if options.sets is None else options.sets,
        places=options.places or preset.places,
        workers=options.workers,
        scheduler=options.scheduler,
    )
    for place, group in groupby(chosen, key=lambda fit: fit.place):
        best, *others = group
        score = f"log-likelihood {best.log_likelihood:.1f} ± {best.standard_error:.1f}"
        print(f"{place:12} kept {len(others) + 1}; the best is set {best.set}, {score}")
    print(f"The selected fits are in {Path(options.folder) / 'selected.json'}.")
