"""What a fit minimises, and one local search for its minimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import least_squares, minimize_scalar

from epilib.common.inputs import Date
from epilib.declaration.expressions import evaluate, names_in
from epilib.declaration.pulse import Pulse
from epilib.declaration.system import System
from epilib.inference.observations import Observed, all_times, refuse_bad_settings
from epilib.simulation.chain import counter
from epilib.simulation.counts import POISSON, log_probability
from epilib.simulation.problem import Problem, prepare
from epilib.simulation.run import solve

SMALLEST_MEAN = 1e-9  # keeps the likelihood finite while a trial curve is still at zero


@dataclass(frozen=True)
class Search:
    """Where one local search ended."""

    estimates: dict[str, float]
    misfit: float  # the sum of squares, or minus the log-likelihood
    dispersions: Any  # for each series, if its Reports give none
    converged: bool


@dataclass(frozen=True, eq=False)
class Objective:
    """A model, the data, and the ranges to search. Searches work in the unit cube."""

    model: System
    initial: Mapping[Any, Any]
    fixed: dict[str, Any]
    start: Date | None
    pulses: Sequence[Pulse]
    series: list[Observed]
    counted: list[Any]
    ranges: dict[str, tuple[float, float]]
    loss: str
    most_steps: int

    @cached_property
    def counts(self) -> np.ndarray:
        """Every observation, one series after another."""
        return np.hstack([x.values[x.seen] for x in self.series])

    @cached_property
    def owners(self) -> np.ndarray:
        """The series that each of `counts` belongs to."""
        return np.repeat(np.arange(len(self.series)), [x.seen.sum() for x in self.series])

    def problem(self, estimates: Mapping[str, float], series: Sequence[Observed]) -> Problem:
        """The simulation that these series need."""
        values, times = {**self.fixed, **estimates}, all_times(series)
        problem = prepare(
            self.model, self.initial, values, times, self.start, self.pulses, also_using=series
        )
        refuse_bad_settings(series, problem)
        return problem

    @np.errstate(all="ignore")
    def curves(
        self, estimates: Mapping[str, float], series: Sequence[Observed]
    ) -> list[np.ndarray]:
        """For each series, a row of means, and one of the dispersions that it gives or NaN."""
        problem, floor = self.problem(estimates, series), self.model.strata.floor
        states, found = solve(problem, self.counted), []
        for observed in series:
            opens, ends = np.searchsorted(problem.times, [observed.opens, observed.times])
            # A value that begins at a count's label was not in force while the count was made.
            moments = np.maximum(observed.times - 1e-9 * (observed.counter is not None), 0)
            values = (
                problem.values(moments, states[ends].clip(min=floor))
                if observed.free_symbols
                else {}
            )
            if observed.counter is not None:
                totals = states[:, len(problem.names) + observed.counter]
                values[counter(observed.counter).name] = (totals[ends] - totals[opens]).clip(
                    min=floor
                )
            mean, dispersion = observed.expected(evaluate(observed.formulas, values))
            rows = np.broadcast_arrays(mean, np.nan if dispersion is None else dispersion, ends)
            found.append(np.array(rows[:2], dtype=float))
        return found

    def from_cube(self, point: Any) -> dict[str, float]:
        """A positive range is searched on a logarithmic scale."""
        return {
            name: float(low * (high / low) ** x if low > 0 else low + x * (high - low))
            for (name, (low, high)), x in zip(self.ranges.items(), point, strict=True)
        }

    def to_cube(self, estimates: Mapping[str, float]) -> np.ndarray:
        """The inverse of `from_cube`."""
        point = [
            np.log(estimates[name] / low) / np.log(high / low)
            if low > 0
            else (estimates[name] - low) / (high - low)
            for name, (low, high) in self.ranges.items()
        ]
        return np.clip(point, 0, 1)

    def search(self, point: np.ndarray, dispersions: Any = 10) -> Search:
        """Go downhill from `point`. The curve and the dispersion barely interact, so take turns."""
        free = np.ones(len(self.series)) * (
            dispersions if self.loss == "negative-binomial" else POISSON
        )
        for _ in range(20):
            point, converged = self._descend(point, free)
            means, before = self.expected(point, free)
            if self.loss == "squares":
                return Search(self.from_cube(point), self.misfit(means, before), np.nan, converged)
            point, free = self._best_dispersions(point, free, means)
            best, last = self.misfit(*self.expected(point, free)), self.misfit(means, before)
            if abs(best - last) < 1e-3 or not converged:
                return Search(self.from_cube(point), best, free, converged)
        return Search(self.from_cube(point), best, free, False)

    def expected(self, point: np.ndarray, dispersions: Any) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the dispersion of each of `counts`."""
        means, given = self._observed_curves(tuple(point))
        for row in np.flatnonzero(~np.isfinite(means) | ((means < 0) & (self.loss != "squares"))):
            observed = self.series[self.owners[row]]
            place = np.flatnonzero(observed.seen)[
                row - np.searchsorted(self.owners, self.owners[row])
            ]
            raise ValueError(
                f"The model's value for {observed.name(place)} is {means[row]:g}, which no count "
                "can have as its mean. Check the formula in `observe`."
            )
        free = (dispersions * np.ones(len(self.series)))[self.owners]
        return means + SMALLEST_MEAN * (self.loss != "squares"), np.where(
            np.isnan(given), free, given
        )

    def _observed_curves(self, point: tuple[float, ...]) -> np.ndarray:
        """A search's next turn begins with the curve and slopes on which the last one ended."""
        if point not in self._recent:
            curves = zip(self.curves(self.from_cube(point), self.series), self.series, strict=True)
            self._recent[point] = np.hstack([rows[:, x.seen] for rows, x in curves])
            if len(self._recent) > 2 * len(point) + 4:
                del self._recent[next(iter(self._recent))]
        return self._recent[point]

    @cached_property
    def _recent(self) -> dict[tuple[float, ...], np.ndarray]:
        return {}

    def misfit(self, means: np.ndarray, dispersions: np.ndarray) -> float:
        """The sum of squares, or minus the log-likelihood."""
        if self.loss == "squares":
            return np.sum((means - self.counts) ** 2)
        return -log_probability(self.counts, means, dispersions).sum()

    @cached_property
    def of_noise(self) -> np.ndarray:
        """Which of the estimated parameters set a dispersion in the Reports."""
        names = names_in(*(x.reports.dispersion for x in self.series))
        for _ in self.fixed:
            names |= names_in(*(self.fixed.get(name) for name in names))
        return np.array([name in names for name in self.ranges], dtype=bool)

    def _descend(self, point: np.ndarray, dispersions: np.ndarray) -> tuple[Any, bool]:
        counts, moving = self.counts, ~self.of_noise
        # The search's tolerances are absolute, so the largest observation is made about 1,000.
        # A power of two leaves the rounding as it is.
        scale = 2.0 ** (10 - np.frexp(np.abs(counts).max())[1])

        def placed(shifted: np.ndarray) -> np.ndarray:
            whole = point.copy()
            whole[moving] = shifted - 1
            return whole

        def residuals(shifted: np.ndarray) -> np.ndarray:
            means, dispersion = self.expected(placed(shifted), dispersions)
            if self.loss == "squares":
                return (means - counts) * scale
            # Deviance residuals: their sum of squares is the likelihood, up to a constant.
            best, here = (log_probability(counts, x, dispersion) for x in (counts, means))
            return np.sign(means - counts) * np.sqrt(2 * np.maximum(best - here, 0))

        if not moving.any():
            return point, True
        # Shifted off zero, where a relative step would vanish into the solver's own error.
        result = least_squares(
            residuals,
            point[moving] + 1,
            bounds=(1, 2),
            diff_step=1e-6,
            ftol=1e-6,
            max_nfev=self.most_steps,
        )
        return placed(result.x), bool(result.success)

    def _best_dispersions(
        self, point: np.ndarray, free: np.ndarray, means: np.ndarray
    ) -> tuple[Any, Any]:
        point, free = point.copy(), free.copy()

        def misfit_at(x: float, axis: int) -> float:
            point[axis] = x
            return self.misfit(*self.expected(point, free))

        for axis in np.flatnonzero(self.of_noise):
            point[axis] = minimize_scalar(
                misfit_at, bounds=(0, 1), args=(axis,), method="bounded"
            ).x
        for index, observed in enumerate(self.series):
            if self.loss == "negative-binomial" and observed.reports.dispersion is None:
                own = self.owners == index
                free[index] = _best_dispersion(self.counts[own], means[own])
        return point, free


def _best_dispersion(counts: np.ndarray, means: np.ndarray) -> float:
    def misfit(logarithm: float) -> float:
        return -log_probability(counts, means, np.exp(logarithm)).sum()

    return float(np.exp(minimize_scalar(misfit, bounds=(-5, 12), method="bounded").x))
