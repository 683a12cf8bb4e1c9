"""Solve a model's equations, restarting the solver wherever something steps."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import sympy

from epilib.analysis.group_generation import GroupNextGeneration
from epilib.common.inputs import Date, by_name, refuse_unknown
from epilib.declaration.expressions import TIME, as_expression, evaluate, jumps_in_time, names_in
from epilib.declaration.pulse import Pulse
from epilib.declaration.system import System, bookkeeping
from epilib.declaration.timeline import Timeline
from epilib.simulation.checks import refuse_impossible
from epilib.simulation.derivative import derivative_of
from epilib.simulation.feedback import Feedback
from epilib.simulation.ode import integrate
from epilib.simulation.problem import Problem, prepare, row_labels, wanted_times
from epilib.simulation.turns import brief_turns

# A switch inside a formula or function cannot be seen in advance, so steps stay under 0.05 days.
STEP_AMONG_SWITCHES = 0.04
STEP_WHEN_SMOOTH = 1.0


def simulate(
    model: System,
    initial: Mapping[Any, Any],
    parameters: Mapping[Any, Any],
    days: int | None = None,
    *,
    times: Any = None,
    start: Date | None = None,
    pulses: Sequence[Pulse] = (),
    incidence: Mapping[str, Any] | None = None,
    outputs: Mapping[str, Any] | None = None,
    feedback: Feedback | None = None,
) -> pd.DataFrame:
    """Solve the equations: a row for each day from 0 to `days`, a column for each compartment.

    Give `times` instead for a row at each of those. A "day" is whatever unit the rates are in,
    unless `start` dates day 0, which indexes the rows by date.

    A compartment left out of `initial` starts empty. A parameter is a number, a `Schedule`,
    a formula in other parameters and ``t``, or a Python function of the day. `pulses` move people
    all at once, and `feedback` lets parameters respond to the epidemic.

    `incidence` adds columns that count who moved along a flow since the row before, or for the
    first row since day 0; give a flow, a flow's name, or a list of them. `outputs` adds columns of
    formulas, or of a stratified model's `next_generation`.
    """
    counted = by_name(incidence or {}, "incidence")
    wanted = {
        name: x if isinstance(x, GroupNextGeneration) else as_expression(x, f"Output {name}")
        for name, x in by_name(outputs or {}, "outputs").items()
    }
    controls = feedback.controls if feedback else ()
    rows = wanted_times(days, times, start)
    problem = prepare(
        model,
        initial,
        parameters,
        rows,
        start,
        pulses,
        also_using=wanted.values(),
        adjustable=controls,
    )
    problem.timeline.warn_if_ambiguous(model.strata)
    states, size = solve(problem, list(counted.values()), feedback), len(problem.names)
    states[:, size:] = np.diff(states[:, size:], axis=0, prepend=0)
    blocks = list(states.clip(min=model.strata.floor, out=states).swapaxes(0, 1))
    if wanted:
        with np.errstate(all="ignore"):
            values = problem.values(rows, states)
            for x in wanted.values():
                (result,) = evaluate([x], values) if isinstance(x, sympy.Expr) else [x.on(values)]
                blocks.append(result * np.ones((len(rows), 1)))
    columns = problem.columns([*problem.names, *counted, *wanted], (x.shape[1] for x in blocks))
    return pd.DataFrame(np.hstack(blocks), row_labels(rows, problem.start, times), columns)


def longest_step(pieces: Iterable[Any]) -> float:
    """The step that will miss nothing in these rates and parameters; 0 means no limit."""
    step = 0.0
    for piece in pieces:
        if jumps_in_time(piece) if isinstance(piece, sympy.Expr) else callable(piece):
            return STEP_AMONG_SWITCHES
        if TIME in names_in(piece):
            step = STEP_WHEN_SMOOTH
    return step


@np.errstate(all="ignore")
def solve(problem: Problem, counted: Sequence[Any], feedback: Feedback | None = None) -> np.ndarray:
    """Times × (the compartments, then the running total along each counted flow) × groups."""
    model, timeline, size = problem.model, problem.timeline, len(problem.state)
    changes, width = bookkeeping(model, counted), model.strata.width
    # A model in fractions of the population has people smaller than 1.
    unit = float(np.min(problem.state[problem.state > 0], initial=1.0))
    rates = [flow.rate for flow in model.flows]
    reviews = feedback.days if feedback else frozenset()
    edges = problem.edges(timeline.breaks, reviews)
    times = problem.grid(edges)
    states = np.zeros((len(times), len(changes), width))
    states[0, :size] = problem.state
    if feedback:
        columns = problem.columns(problem.names, [width] * size)
        every_day = row_labels(np.arange(times[-1] + 1), problem.start)
        whole_days = np.flatnonzero(times % 1 == 0)

    def apply_pulses(row: int) -> None:
        for jump in problem.jumps_on(times[row]):
            jump.move(states[row], jump.share * states[row, jump.source])

    apply_pulses(0)
    for first, last in pairwise(np.searchsorted(times, edges)):
        day = times[first]
        if feedback and day in reviews:
            past = states[whole_days[: int(day) + 1], :size]  # a copy
            index = every_day[: len(past)]
            history = pd.DataFrame(past.reshape(len(past), -1), index, columns, copy=False)
            _review(feedback, timeline, int(day), history)
        parameters = timeline.from_day(day)
        states[first : last + 1] = integrate(
            derivative_of(model, changes, parameters),
            states[first].ravel(),
            times[first : last + 1],
            brief_turns(problem, parameters, day, times[last]),
            unit=unit,
            longest_step=longest_step([*rates, *timeline.in_force(day).values()]),
        ).reshape(-1, *states.shape[1:])
        apply_pulses(last)
    if model.strata.floor == 0:
        refuse_impossible(model, problem.values(times, states), unit)
    return states[np.searchsorted(times, problem.times)]


def _review(feedback: Feedback, timeline: Timeline, day: int, history: pd.DataFrame) -> None:
    values = timeline.from_day(day)
    current = {c: x(day) if callable(x := values[c]) else x for c in feedback.controls}
    decision = by_name(feedback.rule(day, history, current), "what the feedback rule returns")
    refuse_unknown(decision, feedback.controls, "control")
    for name, value in decision.items():
        timeline.set_from(day, name, value)
