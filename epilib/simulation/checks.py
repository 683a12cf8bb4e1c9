"""Name the flow at fault when a solution stops describing people."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from epilib.declaration.expressions import TIME, evaluate
from epilib.declaration.system import System
from epilib.declaration.timeline import as_arrays
from epilib.simulation.ode import SolverError

ROUNDING = 1e-7  # relative to the largest value in play


def flow_rates(model: System, values: Mapping[str, Any]) -> list[Any]:
    """Every flow's rate, with NaN or infinity where it has no value."""
    return evaluate(model.strata.rates[: len(model.flows)], as_arrays(values))


def refuse_undefined_rates(model: System, values: Mapping[str, Any]) -> NoReturn:
    """Raise, naming the flow whose rate is not a finite number at this moment."""
    strata, values = model.strata, as_arrays(values)
    # A fault in one group reaches every other through the sums over contacts, so they come first.
    names = [f"Among the people who are met, {term}" for term in strata.summed.values()]
    names += [f"The rate of {flow}, {flow.rate}," for flow in model.flows]
    found = evaluate(strata.terms, values) + flow_rates(model, values | strata.sums(values))
    for name, rate in zip(names, found, strict=True):
        if not np.all(finite := np.isfinite(rate)):
            where = f" in {model.groups[finite.argmin()]}" if np.size(rate) > 1 else ""
            raise SolverError(
                f"{name} is NaN or infinite on day {values[TIME]:.4g}{where}. "
                "Look for a division by zero, or a compartment that grows without limit."
            )
    raise SolverError(f"The rates overflowed on day {values[TIME]:.4g}. Check their sizes.")


def refuse_impossible(model: System, values: Mapping[str, Any], unit: float) -> None:
    """Raise if a flow runs backwards or overdraws its source. Values have a row for each time."""
    times = values[TIME]
    counts = {c.name: values[c.name] for c in model.compartments}
    clipped = {**values, **{name: np.maximum(count, 0) for name, count in counts.items()}}
    clipped |= model.strata.sums(clipped)
    rates = flow_rates(model, clipped)
    for flow, rate in zip(model.flows, rates, strict=True):
        if when := _first_negative(model, rate, times, unit):
            raise ValueError(
                f"The rate of {flow}, {flow.rate}, is negative on {when}, and falls to "
                f"{np.min(rate):.3g}. Check its "
                "parameters; to move people the other way, declare a second flow."
            )
    for name, count in counts.items():
        if (when := _first_negative(model, count, times, unit)) is None:
            continue
        if_empty = flow_rates(model, clipped | {name: np.zeros_like(count)})
        draining = [
            f"{flow} (rate {flow.rate})"
            for flow, rate in zip(model.flows, if_empty, strict=True)
            if flow.source is not None and flow.source.name == name and np.any(rate > 0)
        ]
        if draining:
            raise ValueError(
                f"The flow {' and '.join(draining)} drains {name} after it is empty, by "
                f"{when}. Make the rate fall to zero with {name}, for example by "
                f"multiplying it by {name} / ({name} + 1)."
            )


def _first_negative(model: System, values: Any, times: np.ndarray, unit: float) -> str | None:
    """The day, and the group if they differ."""
    if np.minimum.reduce(values, axis=None) >= 0:
        return None
    below = values < -ROUNDING * max(unit, np.max(np.abs(values)))
    below = np.broadcast_to(below, np.broadcast_shapes(np.shape(below), times.shape))
    for row, group in np.argwhere(below):
        return f"day {times.flat[row]:g}" + (
            f" in {model.groups[group]}" if below.shape[1] > 1 else ""
        )
    return None
