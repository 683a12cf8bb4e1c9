"""From SymPy expressions to NumPy functions, without ever evaluating a user's text."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial, reduce
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy
from sympy.core.function import AppliedUndef

TIME = "t"  # any symbol of this name is the time in days
# SymPy joins conditions with `logical_and.reduce`, which fails if their shapes differ.
_CONDITIONS = {
    join.__name__: SimpleNamespace(reduce=partial(reduce, join))
    for join in (np.logical_and, np.logical_or)
}


def as_expression(value: Any, what: str) -> sympy.Expr:
    """A number or SymPy expression. Strings are refused, because SymPy would run them as code."""
    try:
        expression = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        expression = None
    if expression is None and (callable(value) or hasattr(value, "free_symbols")):
        raise ValueError(
            f"{what} cannot be a {type(value).__name__}. Use a symbol, and give that the "
            f"{type(value).__name__} in `parameters`."
        )
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise ValueError(
            f"{what} must be a number or a SymPy expression, not {value!r}. "
            "Make its names with sympy.symbols and write it without quotation marks."
        )
    if expression.has(sympy.nan, sympy.zoo):
        raise ValueError(f"{what} is NaN or divides by zero. Give a finite value.")
    if expression.has(sympy.I):
        raise ValueError(f"{what} holds SymPy's imaginary unit. Define I with symbols('I').")
    if expression.has(sympy.DiracDelta):
        raise ValueError(
            f"{what} holds a DiracDelta, which has no value to solve with. To move people all at "
            "once, give pulses=[Pulse(source, target, fraction, at=[day])]."
        )
    if undefined := expression.atoms(AppliedUndef):
        raise ValueError(
            f"{what} holds the undefined function {min(map(str, undefined))}. "
            "Use a plain symbol, and give it a Schedule or a formula in t when you simulate."
        )
    return expression


def symbols_in(*values: Any) -> set[sympy.Symbol]:
    """The symbols in any of the values, or in their entries; plain numbers have none."""
    found: set[sympy.Symbol] = set()
    for value in values:
        if type(value) is float:  # by far the most common
            continue
        if isinstance(value, sympy.Expr):
            found |= _symbols_of(value)
        elif isinstance(value, dict):
            found |= symbols_in(*value.values())
        elif isinstance(value, list | tuple) or getattr(value, "dtype", None) == "O":
            found |= symbols_in(*value)
        else:
            found.update(getattr(value, "free_symbols", ()))
    return found


@lru_cache(maxsize=4096)
def _symbols_of(expression: sympy.Expr) -> frozenset[sympy.Symbol]:
    return frozenset(expression.free_symbols)  # SymPy walks the whole tree each time


def names_in(*values: Any) -> set[str]:
    """The names of the symbols in any of the values."""
    if len(values) == 1 and type(values[0]) in (float, int):
        return set()
    return {symbol.name for symbol in symbols_in(*values)}


def rename(expression: sympy.Expr, new_names: dict[str, str]) -> sympy.Expr:
    """Swap symbols for ones of our own naming, so that no user's text reaches generated code."""
    return expression.xreplace(
        {old: sympy.Symbol(new_names[old.name]) for old in expression.free_symbols}
    )


@lru_cache(maxsize=1024)
def to_function(
    expressions: tuple[sympy.Expr, ...], names: tuple[Any, ...], matrix: Any = None
) -> Callable[..., Any]:
    """A function that takes a value for each name and returns a list, one per expression.

    Given a `matrix` of whole numbers, as a tuple of rows, it returns the matrix times that list.
    """
    safe = {name: f"arg{index}" for index, name in enumerate(names)}
    return sympy.lambdify(
        [sympy.Symbol(name) for name in safe.values()],
        [rename(expression, safe) for expression in expressions],
        modules=[_CONDITIONS, "scipy", "numpy"],
        cse=True if matrix is None else partial(_multiplied, matrix),
        docstring_limit=0,
    )


def _multiplied(matrix: Any, expressions: list[sympy.Expr]) -> tuple[list[Any], list[sympy.Expr]]:
    """The assignments that work out each expression once, and the product's entries."""
    steps, values = sympy.cse(expressions)
    terms = sympy.symbols(f"term:{len(values)}")
    sums = [sympy.Add(*(x * terms[j] for j, x in enumerate(row) if x)) for row in matrix]
    return [*steps, *zip(terms, values, strict=True)], sums


def evaluate(expressions: Iterable[sympy.Expr], values: dict[str, Any]) -> list[Any]:
    """The expressions' values, given numbers or arrays by name."""
    function, names = with_names(tuple(expressions))
    return function(*[values[name] for name in names])


@lru_cache(maxsize=1024)
def with_names(expressions: tuple[sympy.Expr, ...]) -> tuple[Callable[..., Any], tuple[str, ...]]:
    """`to_function`, and the names that it needs."""
    names = tuple(sorted(names_in(*expressions)))
    return to_function(expressions, names), names


@lru_cache(maxsize=1024)
def jumps_in_time(expression: sympy.Expr) -> bool:
    """Whether the expression has a switch that time can flip."""
    switches = expression.atoms(
        sympy.Rel, sympy.Heaviside, sympy.sign, sympy.Mod, sympy.floor, sympy.ceiling
    )
    return TIME in names_in(*switches)
