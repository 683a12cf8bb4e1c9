"""Answers to the exercises of Chapter 15."""

import numpy as np
import sympy
from scipy.optimize import brentq
from scipy.special import lambertw

from epilib.declaration.schedule import Schedule
from epilib.exercises.marking import PERCENTAGE, Exercise, Key, MultipleChoice
from epilib.models.quarantine import NEW_YORK, next_generation, p, rates, run, theta_j

KEPT = "That is the share of β that is kept. The cut is the rest."
BETA = NEW_YORK["beta"]


def _enough() -> Key:
    kept = 1 / next_generation().value(rates("New York"))
    mistakes = {KEPT: kept, PERCENTAGE: 100 * (1 - kept)}
    return Key(1 - kept, "Rc is proportional to β.", mistakes, asks="the fraction cut from β")


def _final_size() -> Key:
    leaving = 1 + lambertw(-1.948 * np.exp(-1.948)).real / 1.948
    return Key(
        NEW_YORK["p"] * leaving,
        "Solve ln(1 - z) = -Rc z first.",
        {"That is everyone who leaves S_u. Some were only quarantined.": leaving},
        asks="the fraction who are infected",
    )


def _leak() -> Key:
    # Add up those who enter at each earlier value of the share, and have escaped since.
    s, then = sympy.symbols("s then", positive=True)
    entered = (1 - p) * s**theta_j * then ** (1 - theta_j) / (1 - theta_j)
    return Key(
        entered.subs(then, 1) - entered.subs(then, s),
        "Multiply the equation by exp(θ_j Λ), integrate, and use s = exp(-Λ).",
        {"That is everyone who has entered S_q. Some have been infected since.": (1 - p) * (1 - s)},
        asks="the share who are susceptible and in quarantine",
    )


def _beds() -> Key:
    def kept(column: str) -> float:
        def excess(x: float) -> float:
            return np.log(run("New York", 900, beta=BETA * x)[column].max() / 2000)

        return brentq(excess, 0.53, 0.65, xtol=1e-4)

    share = kept("I_icu")
    return Key(
        1 - share,
        "Run long enough to see the peak.",
        {KEPT: share, "That is for I_h. Use I_icu.": 1 - kept("I_h")},
        asks="the fraction cut from β",
    )


def _lasting() -> Key:
    def deaths(steps: dict[int, float]) -> float:
        beta = Schedule({day: BETA * kept for day, kept in ({0: 1, 21: 0.6} | steps).items()})
        return run("New York", 1500, beta=beta, N_0=1.5e6, I_0=450)["D"].iloc[-1]

    return Key(
        deaths({121: 0.7}),
        "Give β three steps, and run until the deaths stop rising.",
        {"That is with β back at its full value.": deaths({121: 1})},
        asks="the final number of deaths",
    )


def _unknown_settings() -> tuple[float, float]:
    """The cut and the population, by interpolating in a table of runs."""
    cuts = np.linspace(0.1, 0.3, 5)
    runs = [run("New York", 700, beta=BETA * (1 - cut)) for cut in cuts]
    peaks, deaths = np.array([x[["I_h", "D"]].max() for x in runs]).T
    cut = np.interp(-80_000 / 200_000, -peaks / deaths, cuts)
    return float(cut), float(NEW_YORK["N_0"] * 200_000 / np.interp(cut, cuts, deaths))


def _unknown_cut() -> Key:
    cut, _ = _unknown_settings()
    hint = "The ratio of the peak to the deaths does not depend on the population."
    return Key(cut, hint, {KEPT: 1 - cut}, 0.02, asks="the fraction cut from β")


def _unknown_population() -> Key:
    _, people = _unknown_settings()
    uncut = NEW_YORK["N_0"] * 200_000 / run("New York")["D"].iloc[-1]
    return Key(
        people,
        "Scale a run with that cut until it has 200,000 deaths.",
        {"That is with no cut in β.": uncut, "Give it in people, not millions.": people / 1e6},
        0.02,
        asks="the population",
    )


EXERCISES: dict[str, Exercise] = {
    "tools-scaling": lambda: MultipleChoice(
        "D",
        {
            "A": "That needs the first cases to be doubled too.",
            "B": "The shares follow the same equations, and they are shares of twice as many.",
            "C": "The population cancels from F, so the growth rate is as it was.",
        },
        asks="what happens to the peak",
    ),
    "tools-distancing": _enough,
    "tools-final-size": _final_size,
    "tools-leak": _leak,
    "tools-beds": _beds,
    "tools-lasting": _lasting,
    "tools-unknown-cut": _unknown_cut,
    "tools-unknown-population": _unknown_population,
}
