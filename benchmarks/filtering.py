"""The filter and IF2 on Bergen, beside pypomp and the NumPy engine; or --cold; or --scaling.

Needs: pip install -r benchmarks/requirements.txt
"""

import resource
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.cold import from_empty_cache
from benchmarks.timing import in_turn, race, seconds, spread
from epilib.calibration import stored_fits
from epilib.common.progress import silenced
from epilib.inference import if2, particle_filter
from epilib.models import county

PARTICLES, PASSES, REPEATS = 3000, 4, 7
ORDER = 0  # of pypomp's approximate binomials: its fastest setting, where 2 is its default
VALUES = next(fit.values for fit in stored_fits() if fit.place == "Bergen")
INPUTS: Any = county.setup("Bergen", VALUES) | {"reports": county.REPORTS}
DATA = county.daily_deaths("Bergen").loc[INPUTS["start"] : county.LAST_FITTED]


def ours(engine: str) -> tuple[Callable[[], Any], Callable[[], Any]]:
    options = INPUTS | {"particles": PARTICLES, "engine": engine, "seed": 1}
    return (
        lambda: particle_filter(county.model, DATA, replicates=PASSES, **options).replicates,
        lambda: if2(county.model, DATA, estimate=county.ESTIMATED, iterations=PASSES, **options),
    )


def theirs() -> tuple[Callable[[], Any], Callable[[], Any]]:
    import jax
    import pypomp

    from benchmarks.pypomp_county import build

    filtered, searched = build(VALUES, DATA, ORDER), build(VALUES, DATA, ORDER)
    steps = pypomp.RWSigma(dict.fromkeys(county.ESTIMATED, 0.02), ["E_0"]).geometric_cooling(0.5)

    def run_filter() -> Any:
        filtered.pfilter(PARTICLES, key=jax.random.key(1), reps=PASSES)
        return np.ravel(filtered.results_history[-1].logLiks)

    def run_if2() -> Any:
        searched.mif(PARTICLES, PASSES, steps, key=jax.random.key(1))
        return searched.traces()

    return run_filter, run_if2


def compare() -> None:
    contenders = {"epilib": ours("numba"), "pypomp": theirs()}
    print(f"{len(DATA) - 1} days, {PARTICLES} particles")
    for name, (run_filter, _) in contenders.items():
        logs = run_filter()
        error = logs.std(ddof=1) / np.sqrt(PASSES)
        print(f"{name:16} log-likelihood {logs.mean():.1f} ± {error:.1f}")
    for place, task in enumerate(("Filter, a pass", "IF2, an iteration")):
        times = race({name: tasks[place] for name, tasks in contenders.items()}, REPEATS)
        report(task, {name: x / PASSES for name, x in times.items()})
        print(f"  {'NumPy, once':16} {seconds(ours('numpy')[place]) / PASSES:.3g} s")


def cold() -> None:
    jobs = {"epilib": "--first", "pypomp": "--first-pypomp"}
    measures = {
        x: partial(from_empty_cache, "benchmarks.filtering", job) for x, job in jobs.items()
    }
    report(f"{PASSES} passes from an empty cache", in_turn(measures, REPEATS))


def report(task: str, times: dict[str, np.ndarray]) -> None:
    print(task)
    for name, taken in times.items():
        print(f"  {name:16} {spread(taken):24} {spread(taken / times['epilib'], '×')}", flush=True)


def scaling() -> None:
    run: Any = partial(particle_filter, county.model, replicates=1, seed=1, **INPUTS)
    tasks = {f"{x} particles": partial(run, DATA, particles=x) for x in (3000, 10_000, 30_000)}
    # With no infection the days are alike, so this shows the cost of length and not of an epidemic.
    calm = {"particles": PARTICLES, "parameters": INPUTS["parameters"] | {"beta_0": 0}}
    for days in (170, 1700):
        tasks[f"{days} quiet days"] = partial(run, pd.Series(0, range(1, days + 1)), **calm)
    for name, times in race(tasks, 3).items():
        print(f"{name:18}{spread(times)}")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    modes: dict[str, Callable[[], None]] = {"": compare, "--cold": cold, "--scaling": scaling}
    modes["--first"] = lambda: print(seconds(ours("numba")[0]))
    modes["--first-pypomp"] = lambda: print(seconds(theirs()[0]))
    with silenced():
        modes["".join(sys.argv[1:])]()
