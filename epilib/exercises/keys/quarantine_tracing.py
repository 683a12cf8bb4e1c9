"""Answers to the exercises of Chapter 16."""

from typing import Any

import sympy
from scipy.optimize import brentq

from epilib.exercises.marking import Exercise, Key, MultipleChoice
from epilib.models.quarantine import (
    I_h,
    I_u,
    delta,
    epsilon_M,
    eta_h,
    gamma,
    next_generation,
    nu_h,
    phi_u,
    rates,
    run,
)


def _rc(place: str = "New York", **changes: float) -> float:
    return next_generation().value(rates(place, **changes))


def _two_sided() -> Key:
    bare = sympy.Symbol("R_bare", positive=True)
    return Key(
        (sympy.sqrt(bare) - 1) / (epsilon_M * sympy.sqrt(bare)),
        "Set R_bare times the squared factor to 1, and take the square root.",
        {"That counts each mask once.": (1 - 1 / bare) / epsilon_M},
        asks="the critical coverage",
    )


def _break_even() -> Key:
    # The value at which a symptomatic case's infections do not depend on the rate of isolation.
    ngm = next_generation()
    caused = (1 + phi_u * eta_h / ngm.V[3, 3]) / ngm.V[2, 2]
    slope = sympy.numer(sympy.together(caused.diff(phi_u)))
    value = -slope.subs(eta_h, 0) / slope.diff(eta_h)
    isolated, at_large = gamma[I_h] + nu_h + delta[I_h], gamma[I_u] + delta[I_u]
    return Key(
        value,
        "Equate the infections still to come if left at large with those if isolated now.",
        {
            "Someone who is left at large does not leave by isolation.": isolated
            / (at_large + phi_u),
            "That is upside down.": at_large / isolated,
        },
        asks="the infectiousness in isolation at which it makes no difference",
    )


def _home() -> Key:
    # With the same rates and infectiousness as before, being found changes nothing.
    def fatality(**changes: Any) -> float:
        result = run("New York", **changes)
        return result["D"].iloc[-1] / result["cases"].sum()

    return Key(
        fatality(sigma_a=0),
        "Redirect the flow from I_a, and give I_m its own recovery and death.",
        {"That is the paper's model, in which mild cases go to I_h.": fatality()},
        asks="the chance that a new case dies",
    )


def _layers() -> Key:
    return Key(
        0.8 * 0.7 * (_rc(c_M=0) + _rc(c_M=0, eta_h=0)) / 2,
        "Change all three parameters at once.",
        {
            "The 60% replaces the baseline coverage, and is not on top of it.": 0.56
            * _rc(eta_h=0.25)
        },
        asks="the reproduction number with all three",
    )


EXERCISES: dict[str, Exercise] = {
    "tools-threshold": lambda: MultipleChoice(
        "B",
        {
            "A": "θ_j does not appear in Rc: at the start, almost nobody is in S_q.",
            "C": "θ_q is only in the denominator of λ, and does not appear in Rc.",
            "D": "ψ_q does not appear in Rc: at the start, almost nobody is in S_q.",
        },
        asks="which change lowers Rc",
    ),
    "quarantine-efficacy": lambda: Key(
        brentq(lambda x: _rc("United States", c_M=1, epsilon_M=x) - 1, 0, 1),
        "Set the critical coverage to 1.",
        {"The baseline Rc already includes some masks. Remove them.": 1 - 1 / _rc("United States")},
        asks="the lowest efficacy",
    ),
    "tools-layers": _layers,
    "tools-two-sided": _two_sided,
    "tools-break-even": _break_even,
    "tools-home": _home,
}
