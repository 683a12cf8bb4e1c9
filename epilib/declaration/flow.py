"""One arrow of a model's diagram."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import sympy

from epilib.declaration.expressions import as_expression


@dataclass(frozen=True)
class Flow:
    """People moving from `source` to `target`, at `rate` people per day.

    ``None`` as the source is birth or arrival, and as the target is death or departure.
    ``infection=True`` marks new infections. `name` lets a simulation count the flow.
    """

    source: sympy.Symbol | None
    target: sympy.Symbol | None
    rate: sympy.Expr
    _: KW_ONLY
    infection: bool = False
    name: str | None = None

    def __post_init__(self) -> None:
        for end in (self.source, self.target):
            if end is not None and not isinstance(end, sympy.Symbol):
                raise ValueError(
                    f"A flow's end must be a SymPy symbol or None, not {end!r}. "
                    "Make compartments with sympy.symbols."
                )
        if self.source == self.target:
            raise ValueError(f"The flow {self} goes nowhere. Give it two different ends.")
        if self.infection and self.target is None:
            raise ValueError(f"The infection {self} needs a compartment for the newly infected.")
        rate = as_expression(self.rate, f"The rate of {self}")
        if rate.is_negative:
            raise ValueError(
                f"The rate of {self} is negative ({rate}). Drop the minus sign: "
                "a flow is subtracted from its source for you."
            )
        object.__setattr__(self, "rate", rate)

    def __str__(self) -> str:
        source, target = ("outside" if end is None else end for end in (self.source, self.target))
        return f"{source} → {target}"


def compartments_of(flows: Iterable[Flow]) -> tuple[sympy.Symbol, ...]:
    """The flows' ends, in the order that they are first mentioned."""
    ends = (end for flow in flows for end in (flow.source, flow.target))
    return tuple(dict.fromkeys(end for end in ends if end is not None))


def reached_from(flows: Sequence[Flow], starts: Iterable[Any], avoiding: Iterable[Any]) -> set[Any]:
    """The compartments that people can get to from `starts`, without passing through the others."""
    reached, barred = set(starts), {*avoiding, None}
    for _ in flows:
        reached |= {flow.target for flow in flows if flow.source in reached} - barred
    return reached


@lru_cache(maxsize=64)
def unmarked_infections(flows: tuple[Flow, ...]) -> tuple[Flow, ...]:
    """Flows that look like infections: they cannot happen unless someone has taken them before."""
    found = []
    for flow in flows:
        if not flow.infection and flow.source is not None and flow.target is not None:
            later = reached_from(flows, [flow.target], [flow.source])
            causes = sympy.numer(flow.rate)
            with suppress(ValueError, TypeError):  # SymPy cannot compare 1/0, as in Min(1, 1/R)
                if causes != 0 and causes.xreplace(dict.fromkeys(later, sympy.S.Zero)) == 0:
                    found.append(flow)
    return tuple(found)
