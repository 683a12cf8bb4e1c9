"""Simulate a model in whole people, many times over."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
import pandas as pd

from epilib.common.inputs import Date, as_dice, as_whole_number, by_name, refuse_unknown
from epilib.common.threads import usual_threads
from epilib.declaration.pulse import Pulse
from epilib.declaration.system import System
from epilib.simulation.chain import Chain, build_chain
from epilib.simulation.coarse import warn_of_coarse_steps
from epilib.simulation.compiler import use_numba
from epilib.simulation.gillespie import gillespie
from epilib.simulation.numpy_engine import NumpyEngine
from epilib.simulation.problem import prepare, row_labels, wanted_times

# NumPy makes this many draws in a third of a second, less than it takes to load Numba. Each
# call to it costs as much as some hundreds of draws.
SMALL_JOB, DRAWS_PER_CALL = 2_500_000, 400


def start_engine(
    chain: Chain, dice: np.random.Generator, name: str, threads: int | None, *, small: bool = False
) -> Any:
    """The engine called `name`, or NumPy's for a small job or one that Numba cannot do."""
    refuse_unknown([name], ("numba", "numpy"), "engine")
    warn_of_coarse_steps(chain)
    if name == "numpy":
        return NumpyEngine(chain, dice)
    count = usual_threads() if threads is None else as_whole_number(threads, "`threads`")
    if not small and use_numba():
        from epilib.simulation.numba_engine import NumbaEngine

        with suppress(NotImplementedError):  # a rate holds an unusual function
            return NumbaEngine(chain, dice, count)
    return NumpyEngine(chain, dice)


def sample(
    model: System,
    initial: Mapping[Any, Any],
    parameters: Mapping[Any, Any],
    days: int | None = None,
    *,
    times: Any = None,
    pulses: Sequence[Pulse] = (),
    runs: int = 100,
    seed: Any = None,
    start: Date | None = None,
    incidence: Mapping[str, Any] | None = None,
    method: Literal["euler-multinomial", "gillespie"] = "euler-multinomial",
    steps_per_day: int = 6,
    engine: Literal["numba", "numpy"] = "numba",
    threads: int | None = None,
) -> pd.DataFrame:
    """Simulate by chance, in whole people. ``result["I"]`` has a column for each run.

    The inputs are those of `simulate`. The Euler-multinomial method holds the rates fixed
    through each step, and warns if that misses a pulse or moves the threshold. Its two
    engines draw from the same distribution; for each, a seed gives the same result on any
    number of threads. NumPy's is used where Numba is missing, and for a job too small to repay
    compiling. Gillespie's method is exact, and has one engine, in Python.
    """
    refuse_unknown([method], ("euler-multinomial", "gillespie"), "method")
    counted, dice = by_name(incidence or {}, "incidence"), as_dice(seed)
    problem = prepare(model, initial, parameters, wanted_times(days, times, start), start, pulses)
    chain, size = build_chain(problem, steps_per_day, [*counted.values()]), len(problem.names)
    names, count = [*problem.names, *counted], as_whole_number(runs, "`runs`")
    problem.columns(names, [1] * len(names))  # they must all differ
    first = chain.start(np.empty((count, 0)))
    if method == "gillespie":
        history = gillespie(chain, first, dice)
    else:
        draws = len(chain.times) * len(model.strata.rates) * (first[0].size + DRAWS_PER_CALL)
        mover = start_engine(chain, dice, engine, threads, small=draws < SMALL_JOB)
        history = _in_steps(chain, first, mover)
    history[:, size:] = np.diff(history[:, size:], axis=0, prepend=0)
    levels: dict[Any, Any] = {None: names, "group": model.groups, "run": range(count)}
    levels = {name: labels for name, labels in levels.items() if labels}
    columns = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
    index = row_labels(problem.times, problem.start, times)
    return pd.DataFrame(history.swapaxes(2, 3).reshape(len(history), -1), index, columns)


def _in_steps(chain: Chain, states: np.ndarray, engine: Any) -> np.ndarray:
    times, runs = chain.problem.times, np.arange(states.shape[1])
    history = np.empty((len(times), *states.shape), dtype=np.int64)
    theta, before = np.empty((len(runs), 0)), None
    for stop, day in enumerate(chain.stops):
        if stop:
            before, (states, _) = states, engine.advance(stop, states, theta, runs, np.empty(0))
        chain.pulse(day, states, theta, engine.dice)
        row = np.searchsorted(times, day)  # a later stop overwrites this, unless it is wanted
        history[row] = states
        if before is not None and np.array_equal(states, before) and _finished(chain, states, stop):
            history[row:] = states
            break
    return history


def _finished(chain: Chain, states: np.ndarray, stop: int) -> bool:
    """Whether every rate is zero in every run, and no pulse or change of parameter is to come."""
    if any(np.any(jump.days > chain.stops[stop]) for jump in chain.problem.jumps):
        return False
    future = np.arange(chain.first_steps[stop], chain.first_steps[-1])[:, None]
    # The next step alone usually settles it, and the rest come in batches to spare memory.
    for steps in np.split(future, range(1, len(future), 200)):
        hazards = chain.evaluate((exits.hazard for exits in chain.exits), steps, states, None)
        for exits, hazard in zip(chain.exits, hazards, strict=True):
            if np.any((hazard != 0) & (exits.source is None or states[exits.source] > 0)):
                return False
    return True
