"""Integrate a system of ODEs across one stretch of time in which nothing steps."""

import warnings
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy.integrate import ODEintWarning, odeint

RELATIVE_TOLERANCE = 1e-9
# The first follows an infection far below one person, so that a second wave comes on time. The
# others let the solver cross a jump in a rate where a compartment is empty.
ABSOLUTE_TOLERANCES = (1e-15, 1e-10, 1e-7, 1e-4)


class SolverError(ValueError):
    """The equations could not be solved."""


def integrate(
    derivative: Callable[[float, np.ndarray], np.ndarray],
    state: np.ndarray,
    times: np.ndarray,
    restarts: Sequence[float],
    *,
    unit: float,
    longest_step: float,
) -> np.ndarray:
    """The state at each of `times`. `unit` is the size of one person in the state.

    The solver must land on each of `restarts`, so it cannot step over what happens there.
    """
    if not restarts:
        return _lsoda(derivative, state, times, unit, longest_step)
    every = np.union1d(times, restarts)
    states = np.empty((len(every), len(state)))
    states[0] = state
    for first, last in pairwise(np.searchsorted(every, [times[0], *restarts, times[-1]])):
        rows = slice(first, last + 1)
        states[rows] = _lsoda(derivative, states[first], every[rows], unit, longest_step)
    return states[np.searchsorted(every, times)]


def _lsoda(
    derivative: Callable[[float, np.ndarray], np.ndarray],
    state: np.ndarray,
    times: np.ndarray,
    unit: float,
    longest_step: float,
) -> np.ndarray:
    if times[-1] - times[0] < 1e-11 * max(1.0, times[-1]):
        return np.tile(state, (len(times), 1))
    # LSODA cannot report on a time that differs from the first by rounding alone.
    times = np.where(times - times[0] < 1e-12 * max(1.0, times[0]), times[0], times)
    states, done, tolerances = np.tile(state, (len(times), 1)), 0, list(ABSOLUTE_TOLERANCES)
    while done < len(times) - 1:
        # A looser tolerance is used only as far as the next time.
        rows = slice(done, None if len(tolerances) == len(ABSOLUTE_TOLERANCES) else done + 2)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            found, report = odeint(
                derivative,
                states[done],
                times[rows],
                tfirst=True,
                rtol=RELATIVE_TOLERANCE,
                atol=tolerances[0] * unit,
                tcrit=times[rows][-1:],
                hmax=longest_step,
                # At a jump, too tight a tolerance uses every step that it is allowed.
                mxstep=1000 if longest_step and tolerances[0] < 1e-7 else 20_000,
                full_output=True,
            )
        # After the row at which the solver gave up, however nearly there, all is stale memory.
        ends, succeeded = times[rows][1:], "successful" in report["message"]
        on_time = (report["tcur"] >= ends * (1 - 1e-9 * succeeded)) | (ends == times[done])
        reached = len(ends) if on_time.all() else int(np.argmin(on_time))
        if reached == len(ends) and not succeeded:
            reached -= 1
        states[done + 1 : done + reached + 1] = found[1 : reached + 1]
        done += reached
        tolerances = list(ABSOLUTE_TOLERANCES) if reached else tolerances
        tolerances = tolerances[reached < len(ends) :]
        if not tolerances:
            raise SolverError(
                f"The solver failed after day {times[done]:g}. Look for a compartment that grows "
                "without limit, or a rate that flips on and off as a compartment crosses a level."
            )
    return states
