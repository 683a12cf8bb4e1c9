"""Every parameter's value at every moment, from the numbers, formulas and schedules given."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd
import sympy

from epilib.common.inputs import as_number, is_listed, per_group, refuse_unknown, warn
from epilib.declaration.expressions import (
    TIME,
    as_expression,
    evaluate,
    names_in,
    symbols_in,
    to_function,
)
from epilib.declaration.groups import NO_GROUPS, Strata
from epilib.declaration.listed import member, unlisted
from epilib.declaration.schedule import Schedule


@dataclass(frozen=True)
class Timeline:
    """Parameters, split into those that are fixed and those that change."""

    given: dict[str, Any]  # numbers, formulas, schedules and functions; see listed.py
    constants: dict[str, Any]
    # (first day, number or formula or function of t) pairs; a name follows those it depends on.
    varying: dict[str, list[tuple[float, Any]]]
    signed: frozenset[str]
    groups: tuple[str, ...]  # if there are any, a value can be an array with one number for each

    @property
    def breaks(self) -> set[float]:
        """The days on which some parameter steps."""
        return {day for pieces in self.varying.values() for day, _ in pieces}

    def in_force(self, day: float) -> dict[str, Any]:
        """The piece of each varying parameter that applies on `day`."""
        return {
            name: next(value for first, value in reversed(pieces) if first <= day)
            for name, pieces in self.varying.items()
        }

    def from_day(self, day: float) -> dict[str, Any]:
        """Each parameter from `day` to the next break: a number, or else a function of time."""
        values = self.constants | {TIME: lambda time: time}
        for name, piece in self.in_force(day).items():
            value = _bind(piece, values) if isinstance(piece, sympy.Expr) else piece
            values[name] = value if callable(value) else self.checked(name, value, day)
        return values

    def on(self, days: np.ndarray) -> dict[str, Any]:
        """Each parameter on these ascending days: its constant, or an array with a row a day."""
        blocks: dict[str, list[np.ndarray]] = {name: [] for name in self.varying}
        breaks = np.array(sorted(self.breaks | {0.0}))
        latest_break = breaks[np.searchsorted(breaks, days, side="right") - 1]
        for first in np.unique(latest_break) if blocks else ():
            values, within = self.from_day(first), days[latest_break == first]
            for name, rows in blocks.items():
                if callable(value := values[name]):
                    rows += [np.atleast_1d(self.checked(name, value(day), day)) for day in within]
                else:
                    rows += [np.atleast_1d(value)] * len(within)
        return self.constants | {name: stacked(rows) for name, rows in blocks.items()}

    def set_from(self, day: float, name: str, value: Any) -> None:
        """Give an adjustable parameter a new value from `day` on."""
        earlier = [piece for piece in self.varying[name] if piece[0] < day]
        self.varying[name] = [*earlier, (day, self.checked(name, value, day))]

    def number(self, value: Any, what: str, *, signed: bool = False) -> Any:
        """A number, or one for each group, that may be a formula in the constant parameters."""
        if needed := names_in(value):
            if changing := needed - self.constants.keys():
                raise ValueError(f"{what} uses {min(changing)}, which is not a fixed parameter.")
            with np.errstate(all="ignore"):
                (value,) = evaluate([as_expression(value, what)], as_arrays(self.constants))
        if self.groups and is_listed(value):
            return per_group(value, self.groups, what, signed=signed)
        return as_number(value, what, signed=signed)

    def checked(self, name: str, value: Any, day: float) -> Any:
        """A parameter's value on a day, if it is finite and of a sign that it may have."""
        if isinstance(value, float) and 0 <= value < math.inf:  # the usual case, quickly
            return value
        if isinstance(value, float | np.ndarray) and np.result_type(value).kind == "f":
            # Rounding can take a ramp just below zero.
            value = np.where((value < 0) & (value > -1e-12), 0.0, value)[()]
        return self.number(value, f"Parameter {name} on day {day:g}", signed=name in self.signed)

    def refuse_improper(self, proportions: Iterable[sympy.Expr], days: float) -> None:
        """Raise if a proportion is above 1 at any time up to `days`."""
        known = [x for x in proportions if names_in(x) <= {*self.constants, *self.varying}]
        changing = names_in(*known) & self.varying.keys()
        times = np.union1d(np.arange(0.0, days), [days, *(x for x in self.breaks if 0 < x <= days)])
        values = self.on(times) if changing else self.constants
        for formula, value in zip(known, evaluate(known, values), strict=True):
            if np.max(value) > 1 + 1e-12:
                group = np.argmax(np.atleast_2d(value).max(axis=0))
                where = f" in {self.groups[group]}" if np.shape(value)[-1:] > (1,) else ""
                raise ValueError(
                    f"{formula} is a proportion, but it is {np.max(value):g}{where}. "
                    "Give values that keep it between 0 and 1."
                )

    def warn_if_ambiguous(self, strata: Strata) -> None:
        """Without `mixing`, a parameter that differs by group may describe either party."""
        if not strata.guessed:
            return
        values = self.on(np.unique([0.0, *(day for day in self.breaks if day > 0)]))
        rows = {name: np.atleast_2d(x) for name, x in values.items()}
        differing = {name for name, x in rows.items() if np.ptp(x, axis=1).any()}
        # Values for each group that change in time may agree at first, and differ later.
        differing |= {name for name in self.varying if rows[name].shape[1] > 1}
        for term in strata.summed.values():
            divisors = names_in(*(x.base for x in term.atoms(sympy.Pow) if x.exp.is_negative))
            # One divisor is the group's size, unless the compartments give that.
            allowed = 0 if divisors - values.keys() - {TIME} else 1
            sizes = divisors if len(divisors & differing) <= allowed else set()
            if doubtful := sorted(names_in(term) & differing - sizes):
                met = sympy.Mul(
                    *(x for x in sympy.Mul.make_args(term) if names_in(x) - (values.keys() - sizes))
                )
                warn(
                    f"{doubtful[0]} differs between groups, and is taken to describe the people "
                    "who are met. If it describes the person at risk, as a susceptibility does, "
                    f"stratify with mixing={met}. To confirm this reading, give mixing={term}."
                )
                return


def stacked(rows: list[np.ndarray]) -> np.ndarray:
    """One array, from rows that each have one value or one for each group."""
    return np.array(rows if len(set(map(len, rows))) == 1 else np.broadcast_arrays(*rows))


def as_arrays(values: Mapping[str, Any]) -> dict[str, Any]:
    """NumPy values, which divide by zero to NaN or infinity where floats would raise."""
    return {name: np.asarray(value, dtype=float) for name, value in values.items()}


def dependency_order(given: Mapping[str, Any]) -> list[str]:
    """The names, each after those that its value depends on."""
    graph = {name: sorted(names_in(value) - {TIME}) for name, value in given.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        circle = " → ".join(error.args[1])
        raise ValueError(
            f"Parameters depend on each other ({circle}). Give one a number."
        ) from None


def build_timeline(
    parameters: Mapping[Any, Any],
    *,
    required: Iterable[sympy.Symbol],
    optional: Iterable[sympy.Symbol] = (),
    start: pd.Timestamp | None = None,
    strata: Strata = NO_GROUPS,
    adjustable: Iterable[str] = (),
) -> Timeline:
    """Check the user's parameters against the symbols that need them, and resolve formulas."""
    asked, groups = strata.with_weights(parameters), strata.groups
    members = {member(g).name: row for g, row in zip(groups, np.eye(len(groups)), strict=True)}
    moves = {move.rate.name: move.by_group for move in strata.moves}
    needed = symbols_in(*required, *strata.settings, asked, moves)
    known, hidden = needed | set(optional), {TIME, *members, *moves}
    refuse_unknown([*asked, *adjustable], sorted(names_in(*known) - hidden), "parameter")
    if missing := sorted(names_in(*needed) - asked.keys() - hidden):
        raise ValueError(f"No value for {', '.join(missing)}. Add it to `parameters`.")

    given: dict[str, Any] = {}
    signed = {s.name for s in known if s.is_real and s.is_nonnegative is not True}
    for name, value in (asked | moves).items():
        parts = unlisted(name, value, groups)
        given |= parts
        signed.update(parts if name in signed else ())
    given |= {name: members[name] for name in sorted(names_in(*needed, given) & members.keys())}
    timeline = Timeline(given, {}, {}, frozenset(signed), groups)
    for name in dependency_order(given):
        value = given[name]
        if isinstance(value, Schedule):
            timeline.varying[name] = _pieces(name, value, timeline, start)
        elif isinstance(value, Mapping) and not groups:
            raise ValueError(
                f"Parameter {name} is a dict. To change it in time, use Schedule({value})."
            )
        elif names_in(value) - timeline.constants.keys():
            timeline.varying[name] = [(0.0, as_expression(value, f"Parameter {name}"))]
        elif callable(value) and not isinstance(value, sympy.Basic):
            timeline.varying[name] = [(0.0, value)]
        elif name in adjustable:
            timeline.varying[name] = [(0.0, timeline.checked(name, value, 0))]
        else:
            what = f"Parameter {name}"
            timeline.constants[name] = timeline.number(value, what, signed=name in signed)
    return timeline


def _pieces(
    name: str, schedule: Schedule, timeline: Timeline, start: pd.Timestamp | None
) -> list[tuple[float, Any]]:
    what = f"A day in the Schedule of {name}"
    pieces = [
        (as_number(timeline.number(day, what, signed=True), what, signed=True), value)
        for day, value in schedule.pieces(start)
    ]
    if (first := min(day for day, _ in pieces)) > 0:
        raise ValueError(f"The Schedule of {name} begins on day {first:g}. Give day 0 a value.")
    for day, value in pieces:
        if not isinstance(value, sympy.Expr):
            timeline.checked(name, value, day)
    return pieces


def _bind(formula: sympy.Expr, values: dict[str, Any]) -> Any | Callable[[float], Any]:
    names = tuple(sorted(names_in(formula)))
    function = to_function((formula,), names)
    inputs = [values[name] for name in names]
    if not any(map(callable, inputs)):
        return np.float64(function(*map(np.asarray, inputs))[0])
    return lambda time: function(*[x(time) if callable(x) else x for x in inputs])[0]
