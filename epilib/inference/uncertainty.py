"""How well the data fix a fit's estimates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np
import scipy
from scipy.optimize import brentq

from epilib.common.inputs import warn
from epilib.inference.objective import Objective, Search

PRECISION = 1e-7  # of a fitted curve, relative to the size of the data


def held(objective: Objective, name: str, value: float, near: Search) -> Search:
    """The best fit with one parameter held at a value, searching from `near`."""
    others = {other: limits for other, limits in objective.ranges.items() if other != name}
    rest = replace(objective, fixed=objective.fixed | {name: value}, ranges=others)
    return rest.search(rest.to_cube(near.estimates), near.dispersions)


def one_standard_error(objective: Objective, best: Search) -> float:
    """How much the misfit rises at one standard error from the best fit."""
    if objective.loss != "squares":
        return 0.5
    least = np.sum((PRECISION * objective.counts) ** 2)
    return max(best.misfit / max(len(objective.counts) - len(objective.ranges), 1), least)


def interval(objective: Objective, best: Search, name: str, level: float) -> list[float]:
    """The ends of a profile interval. NaN is an end that lies outside the range."""
    spare, axis = len(objective.counts) - len(objective.ranges), list(objective.ranges).index(name)
    errors = (scipy.stats.t(spare) if objective.loss == "squares" else scipy.stats.norm).ppf(
        (1 + level) / 2
    )
    rise, centre = one_standard_error(objective, best), objective.to_cube(best.estimates)
    found = {0.0: best}

    def value_at(offset: float) -> float:
        return objective.from_cube(np.clip(centre + offset, 0, 1))[name]

    @cache
    def reach(offset: float) -> float:
        """Standard errors from the best fit, which grow nearly in proportion to the offset."""
        if offset not in found:
            near = found[min(found, key=lambda x: abs(x - offset))]
            try:
                found[offset] = held(objective, name, value_at(offset), near)
            except ValueError:  # the model is impossible there
                return 10 * errors
        return np.sqrt(max(found[offset].misfit - best.misfit, 0) / rise)

    ends = []
    for edge in (-centre[axis], 1 - centre[axis]):
        inner, outer = 0.0, np.clip(edge, -0.01, 0.01)
        while reach(outer) < errors and outer != edge:
            growth = min(1.2 * errors / max(reach(outer), 1e-9), 5)
            inner, outer = outer, np.clip(outer * growth, -abs(edge), abs(edge))
        if reach(outer) >= errors:
            ends.append(value_at(brentq(lambda x: reach(x) - errors, inner, outer, rtol=1e-3)))
        else:
            ends.append(np.nan)
    if min(search.misfit for search in found.values()) < best.misfit - rise:
        warn(
            f"Another value of {name} fits better than the estimate, so its interval is "
            "unreliable. Fit again with more `starts` or `most_steps`."
        )
    return ends


def doubts(objective: Objective, searches: list[Search]) -> list[str]:
    """Reasons not to trust the first of these searches, which is the best."""
    best = searches[0]
    idle = [name for name in objective.ranges if _is_idle(objective, best, name)]
    found = [
        f"The fitted curve does not depend on {name}, so its estimate means nothing. Check that "
        "someone is infected, and that it acts on what is observed before the data end."
        for name in idle
    ]
    if not best.converged:
        return [*found, "The search did not converge. Raise `most_steps`, or fit fewer parameters."]
    active = [name for name in objective.ranges if name not in idle]
    limit = best.misfit + one_standard_error(objective, best)
    for rival in chain(searches[1:], _along_ridges(objective, best, active)):
        apart = np.abs(objective.to_cube(rival.estimates) - objective.to_cube(best.estimates))
        names = np.array(list(objective.ranges))[apart > 0.99 * _far(objective, best)]
        if rival.misfit <= limit and (differing := [name for name in names if name in active]):
            here, there = (
                ", ".join(f"{name} = {x.estimates[name]:.2g}" for name in differing)
                for x in (best, rival)
            )
            return [
                *found,
                f"Very different values fit equally well: {there} is as good as {here}. "
                "Fix a parameter from other evidence, or add data.",
            ]
    return found


def is_at_bound(objective: Objective, best: Search, name: str) -> bool:
    """Whether an estimate is at the edge of its range, and not just small in a wide one."""
    point, axis = objective.to_cube(best.estimates), list(objective.ranges).index(name)
    if min(point[axis], 1 - point[axis]) >= 1e-3:
        return False
    point[axis] = np.clip(round(point[axis]), 1e-9, 1 - 1e-9)
    with suppress(ValueError):
        there = objective.misfit(*objective.expected(point, best.dispersions))
        return bool(there <= best.misfit + one_standard_error(objective, best))
    return True


def _far(objective: Objective, best: Search) -> np.ndarray:
    """How far off a very different value is, in the unit cube: double, or much of the range."""
    steps = []
    for name, (low, high) in objective.ranges.items():
        if low > 0:
            steps.append(min(np.log(2) / np.log(high / low), 0.5))
        else:
            steps.append(np.clip(best.estimates[name] / high, 0.02, 0.25) if low == 0 else 0.25)
    return np.array(steps)


def _nudges(objective: Objective, best: Search) -> np.ndarray:
    """Steps in the unit cube that show above the solver's error, however narrow the range."""
    whole_values = [
        1 / np.log(high / low) if low > 0 else abs(best.estimates[name]) / (high - low)
        for name, (low, high) in objective.ranges.items()
    ]
    return np.clip(2e-4 * np.array(whole_values), 1e-5, 0.25)


def _is_idle(objective: Objective, best: Search, name: str) -> bool:
    centre, axis = objective.to_cube(best.estimates), list(objective.ranges).index(name)
    here = np.array(objective.expected(centre, best.dispersions))
    for place in (0.03, 0.5, 0.97):
        point = np.where(np.arange(len(centre)) == axis, place, centre)
        try:
            there = objective.expected(point, best.dispersions)
        except ValueError:  # the model is impossible there, so the parameter matters
            return False
        if not np.allclose(there, here, rtol=10 * PRECISION, atol=0, equal_nan=True):
            return False
    return True


def _along_ridges(objective: Objective, best: Search, active: list[str]) -> Iterator[Search]:
    """Refits far to each side, for the parameter that the curve's slopes pin down least."""
    centre, far = objective.to_cube(best.estimates), _far(objective, best)
    axes = [
        i for i, name in enumerate(objective.ranges) if name in active and not objective.of_noise[i]
    ]
    means, dispersions = objective.expected(centre, best.dispersions)
    squares = objective.loss == "squares"
    variances = one_standard_error(objective, best) if squares else means + means**2 / dispersions
    with suppress(ValueError):  # the model may be impossible nearby
        nudges, slopes = _nudges(objective, best), np.empty((len(axes), len(means)))
        inside = centre.clip(nudges, 1 - nudges)
        for row, nudge in enumerate(np.diag(nudges)[axes]):
            up, down = (objective.expected(inside + x, best.dispersions) for x in (nudge, -nudge))
            slopes[row] = (up[0] - down[0]) / (2 * nudge.max()) / np.sqrt(variances)
        _, sizes, directions = np.linalg.svd(slopes.T, full_matrices=False)
        # Along a direction this weak, the slopes are the solver's own error.
        sizes = np.where(sizes > 1e-4 * sizes.max(), sizes, 1e-9)
        errors = np.linalg.norm(directions / sizes[:, None], axis=0) / far[axes]
        room = np.maximum(centre, 1 - centre)[axes] >= far[axes]
        if np.max(errors * room) > 0.5:
            axis = axes[np.argmax(errors * room)]
            name = list(objective.ranges)[axis]
            for step in (far[axis], -far[axis]):
                if 0 <= centre[axis] + step <= 1:
                    value = objective.from_cube(centre + step)[name]
                    with suppress(ValueError):
                        refit = held(objective, name, value, best)
                        yield replace(refit, estimates=refit.estimates | {name: value})
