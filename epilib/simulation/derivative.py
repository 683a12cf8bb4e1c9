"""The right-hand side that the solver calls, built from a model's flows."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NoReturn

import numpy as np
import sympy

from epilib.declaration.expressions import TIME, evaluate, to_function
from epilib.declaration.system import System, net_change
from epilib.declaration.timeline import as_arrays
from epilib.simulation.checks import refuse_undefined_rates

Derivative = Callable[[float, np.ndarray], Any]


def derivative_of(model: System, changes: np.ndarray, parameters: dict[str, Any]) -> Derivative:
    """`changes` turns flow rates into derivatives. A parameter is a value or a function of time.

    A compartment that rounding has made negative counts as empty, or it could seed an epidemic of
    negative people.
    """
    return (_in_many_groups if model.groups else _in_one_group)(model, changes, parameters)


def _in_one_group(model: System, changes: np.ndarray, parameters: dict[str, Any]) -> Derivative:
    """With so few numbers, plain Python is quicker than NumPy."""
    moving = {x.name: parameters[x.name] for x in model.parameters if callable(parameters[x.name])}
    steady = {x.name: parameters[x.name] for x in model.parameters if x.name not in moving}
    compartments = [x.name for x in model.compartments]
    names = (*steady, TIME, *compartments, *range(len(changes) - len(compartments)), *moving)
    matrix = tuple(map(tuple, changes.astype(int).tolist()))
    formula = to_function(model.strata.rates, names, matrix)  # no rate uses the numbered counters
    change_at, functions = partial(formula, *steady.values()), list(moving.values())

    def derivative(time: float, state: np.ndarray) -> list[float]:
        values = state.tolist()
        if min(values) < 0:
            values = [0.0 if count < 0 else count for count in values]
        for function in functions:
            values.append(function(time))
        try:
            change = change_at(time, *values)
            if math.isfinite(sum(change)):
                return change
        except (ZeroDivisionError, OverflowError):  # NumPy can go on, as Min(1, 1/0) needs
            change = formula(*np.array([*steady.values(), time, *values], dtype=float))
            if math.isfinite(sum(change)):
                return change
        except TypeError:
            pass
        _refuse(model, parameters, time, values[: len(compartments)])

    return derivative


def _in_many_groups(model: System, changes: np.ndarray, parameters: dict[str, Any]) -> Derivative:
    shape, rates = (len(model.compartments), model.strata.width), rates_of(model, parameters)
    floor = np.full(math.prod(shape), model.strata.floor)
    net = partial(net_change, model, changes) if model.strata.moves else changes.dot

    def derivative(time: float, state: np.ndarray) -> np.ndarray:
        counts = np.maximum(state[: len(floor)], floor).reshape(shape)
        change = net(rates(np.float64(time), counts)).ravel()
        if not math.isfinite(change.dot(change)):
            _refuse(model, parameters, time, counts)
        return change

    return derivative


def _refuse(model: System, parameters: dict[str, Any], time: float, counts: Any) -> NoReturn:
    now = {name: x(time) if callable(x) else x for name, x in parameters.items()}
    for name in (x for x in now if np.ndim(now[x]) and not model.groups):
        raise ValueError(f"Parameter {name} gives {now[name]!r} on day {time:g}. Give one number.")
    names = [compartment.name for compartment in model.compartments]
    refuse_undefined_rates(model, now | dict(zip(names, counts, strict=True)))


def rates_of(model: System, parameters: dict[str, Any]) -> Callable[[float, Any], Any]:
    """From the time and the compartments to every rate: a list, or with groups a row for each."""
    strata = model.strata
    symbols = (*model.parameters, *(move.rate for move in strata.moves))
    names = (TIME, *(symbol.name for symbol in (*model.compartments, *symbols)))
    given = _at_any_time([parameters[symbol.name] for symbol in symbols])
    if not model.groups:
        rates = to_function(strata.rates, names)
        return lambda time, counts: rates(time, *counts, *given(time))

    steady = frozenset(x.name for x in symbols if not callable(parameters[x.name]))
    sources, factors, others = _proportional(model, steady)
    per_person = np.empty((len(sources), strata.width))
    with np.errstate(all="ignore"):  # a factor with no value is refused when it is used
        for row, x in enumerate(evaluate(factors, as_arrays({x: parameters[x] for x in steady}))):
            per_person[row] = x
    rest = to_function(tuple(others.values()), (*names, *(x.name for x in strata.summed)))
    terms, rows = to_function(strata.terms, names), list(others)
    contacts = _contacts_at_any_time(model, parameters)

    def in_groups(time: float, counts: np.ndarray) -> np.ndarray:
        own, table = (time, *counts, *given(time)), counts.take(sources, axis=0) * per_person
        for place, rate in enumerate(rest(*own, *map(contacts(time).dot, terms(*own)))):
            table[rows[place]] = rate
        return table

    return in_groups


@lru_cache(maxsize=64)
def _proportional(model: System, steady: frozenset[str]) -> tuple[Any, Any, dict[int, Any]]:
    """Most rates are a steady factor times a compartment, so one product gives them all.

    This returns each rate's compartment and factor, and by row the rates that are not like that.
    """
    sources, factors, others = [], [], {}
    for row, rate in enumerate(model.strata.rates):
        changing = [x for x in rate.free_symbols if x.name not in steady]
        factor, part = rate.as_independent(*changing, as_Add=False)
        if part not in model.compartments:
            others[row], factor, part = rate, sympy.S.Zero, model.compartments[0]
        sources.append(model.compartments.index(part))
        factors.append(factor)
    return np.array(sources), tuple(factors), others


def _at_any_time(values: list[Any]) -> Callable[[float], list[Any]]:
    if any(map(callable, values)):
        return lambda time: [x(time) if callable(x) else x for x in values]
    return lambda _: values


def _contacts_at_any_time(model: System, parameters: dict[str, Any]) -> Callable[[float], Any]:
    names = [weight.name for weight in model.strata.settings]
    if not any(callable(parameters[name]) for name in names):
        steady = model.strata.contacts(parameters)
        return lambda _: steady
    weights = _at_any_time([parameters[name] for name in names])
    return lambda time: model.strata.contacts(dict(zip(names, weights(time), strict=True)))
