"""Run the tasks that a folder does not yet hold."""

import os
import shlex
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from epilib.calibration.cluster import on_cluster
from epilib.calibration.interruption import CtrlC
from epilib.calibration.selection import select
from epilib.calibration.settings import FLAGS, PRESETS, Preset, Settings, as_resumed, presets_for
from epilib.calibration.store import load_fits, read_file, save_fits
from epilib.calibration.study import CountyFit, checksum, fit_one, fitted_series
from epilib.calibration.workers import on_processes
from epilib.common.inputs import as_whole_number, refuse_unknown
from epilib.common.progress import progress
from epilib.common.threads import available_cores
from epilib.models.county import POPULATIONS

MARKER = "settings.json"


def calibrate(
    folder: str | os.PathLike[str],
    settings: Settings,
    *,
    sets: int,
    places: Sequence[str],
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[CountyFit]:
    """Fit each place from each Sobol set, and return the best of all the fits in the folder.

    Each fit is saved as it finishes, and is never run again, so more sets or places can be added
    later. The selection is saved as selected.json. A folder in format version 1 carries on under
    its own assumptions.
    """
    folder, sets, places = (
        Path(folder),
        as_whole_number(sets, "`sets`"),
        list(dict.fromkeys(places)),
    )
    refuse_unknown(places, POPULATIONS, "place")
    workers = available_cores() if workers is None else as_whole_number(workers, "`workers`")
    series = {place: fitted_series(place) for place in places}

    # The settings are saved before any fit, so that a second run cannot slip others in meanwhile.
    marker = folder / MARKER
    finished = load_fits(folder) if folder.is_dir() else []
    earlier = [fit.settings for fit in finished] + [read_file(x)[0] for x in [marker] if x.exists()]
    settings = as_resumed(settings, earlier[0]) if earlier else settings
    command = _command(settings, sets, places)
    for differences in filter(None, (other.differences(settings) for other in earlier)):
        raise ValueError(
            f"{folder} holds fits made with other settings ({'; '.join(differences)}). "
            "Use those settings, or another folder."
        )
    checksums = {place: checksum(deaths) for place, deaths in series.items()}
    for fit in finished:
        if checksums.get(fit.place, fit.series) != fit.series:
            raise ValueError(
                f"{folder} holds fits to other data for {fit.place}. Use another folder."
            )
    save_fits(marker, [], settings, command)

    done = {(fit.place, fit.set) for fit in finished}
    tasks = [(x, i, series[x], settings) for i in range(sets) for x in places if (x, i) not in done]
    total, ctrl_c = sets * len(places), CtrlC()
    if scheduler:
        results = on_cluster(fit_one, tasks, scheduler, ctrl_c)
    else:
        results = on_processes(fit_one, tasks, min(workers, len(tasks)), ctrl_c)
    bar = {"total": total, "initial": total - len(tasks), "smoothing": 0.02}
    with ctrl_c.held(), closing(results):
        for fit in progress(results, "Fits", **bar):
            name = f"{fit.place.lower().replace(' ', '-')}-{fit.set:04}.json"
            save_fits(folder / "fits" / name, [fit], settings, command)
            finished.append(fit)

    chosen = select(finished)
    save_fits(folder / "selected.json", chosen, settings, command)
    return chosen


def presets_in(folder: str | os.PathLike[str]) -> dict[str, Preset]:
    """What each preset's name means in this folder, which may be from format version 1."""
    marker = Path(folder) / MARKER
    return presets_for(read_file(marker)[0]) if marker.exists() else PRESETS


def _command(settings: Settings, sets: int, places: list[str]) -> str:
    """The shortest command for this run, or nothing if its settings have no flags."""
    commands = []
    for name, preset in presets_for(settings).items():
        flags = {x: getattr(settings, x) for x in FLAGS}
        if replace(preset.settings, **flags) == settings:
            words = ["epilib", "calibrate", "--preset", name]
            words += [f"--{x}={n}" for x, n in flags.items() if n != getattr(preset.settings, x)]
            words += [f"--sets={sets}"] * (sets != preset.sets)
            words += ["--places", *places] * (places != list(preset.places))
            commands.append(shlex.join(words))
    return min(commands, key=len, default="")
