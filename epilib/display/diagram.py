"""Draw a model's flow diagram."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import FancyBboxPatch, Polygon

from epilib.common.inputs import Name, as_number, by_name, refuse_unknown
from epilib.declaration.flow import Flow
from epilib.declaration.system import System
from epilib.declaration.typeset import latex
from epilib.display.layout import arrange
from epilib.display.routing import BOX, Rectangle, route
from epilib.display.style import BLACK, VERMILION, colour, plain

LABEL_POINTS, NAME_POINTS = 13, 16
WIDEST_LABEL = 1.15  # inches; a longer rate moves to a numbered key below the diagram
ROW_GAP = 1.15
_PARSER = MathTextParser("path")  # it remembers what it has parsed


def diagram(
    model: System,
    *,
    positions: Mapping[Name, tuple[float, float]] | None = None,
    per_person: bool = False,
    abbreviate: Mapping[sympy.Expr, sympy.Symbol] | None = None,
) -> Figure:
    """A box for each compartment and an arrow for each flow, with infections in heavy red.

    `positions` gives each compartment a (column, row), with rows counted downwards; without it
    they are arranged for you. `per_person` divides each rate by its source. `abbreviate` replaces
    long parts of the rates with symbols, which a key below explains. A long force of infection
    is given a symbol in any case.
    """
    names = [compartment.name for compartment in model.compartments]
    ends = [(_name(flow.source), _name(flow.target)) for flow in model.flows]
    labels, key = _labels(model, per_person, abbreviate or {})
    sizes = [_measure(label, LABEL_POINTS) for label in labels]
    if positions is None:
        cells = arrange(names, [(a, b) for a, b in ends if a and b])
    else:
        cells = _checked(positions, names)

    titles = [_math(compartment, model) for compartment in model.compartments]
    box = np.maximum(BOX, np.max([_measure(x, NAME_POINTS) for x in titles], axis=0) + 0.16)
    gap = np.array([box[0] + max(0.75, max(size[0] for size in sizes) + 0.25), -ROW_GAP])
    boxes = {name: Rectangle(np.array(cells[name]) * gap, box) for name in names}
    paths, places = route(boxes, ends, sizes)

    drawn = [*boxes.values(), *places]
    points = np.vstack([*paths, *(r.centre + s * r.size / 2 for r in drawn for s in (-1, 1))])
    key_places = _stack_below(points, [_measure(line, LABEL_POINTS) for line in key])
    ax = _canvas(np.vstack([points, *(r.centre + r.size * [0.5, -0.5] for r in key_places)]))
    for name, title in zip(names, titles, strict=True):
        _draw_box(ax, boxes[name], title, colour(name))
    for flow, path, place, label in zip(model.flows, paths, places, labels, strict=True):
        _draw_arrow(ax, path, flow)
        _write(ax, place, label, LABEL_POINTS, "#A84A00" if flow.infection else BLACK)
    for line, place in zip(key, key_places, strict=True):
        _write(ax, place, line, LABEL_POINTS, BLACK)
    figure: Any = ax.figure
    plt.close(figure)  # a notebook shows the returned figure, and would show an open one again
    return figure


def _name(end: sympy.Symbol | None) -> str | None:
    return None if end is None else end.name


def _checked(positions: Mapping[Name, Any], names: list[str]) -> dict[str, tuple[float, float]]:
    given = by_name(positions, "positions")
    refuse_unknown(given, names, "compartment")
    cells: dict[str, tuple[float, float]] = {}
    for name in names:
        if np.shape(given.get(name, ())) != (2,):
            raise ValueError(f"`positions` needs a (column, row) for {name}.")
        x, y = (as_number(v, f"The position of {name}", signed=True) for v in given[name])
        for other, (column, row) in cells.items():
            if abs(column - x) < 0.7 and abs(row - y) < 0.7:
                raise ValueError(f"{name} and {other} are too close. Put them a cell apart.")
        cells[name] = x, y
    return cells


def _labels(
    model: System, per_person: bool, abbreviate: Mapping[sympy.Expr, sympy.Symbol]
) -> tuple[list[str], list[str]]:
    labels: list[str] = []
    long: list[str] = []
    forces: dict[sympy.Expr, sympy.Symbol] = {}
    written = [*model.compartments, *(flow.rate for flow in model.flows), *abbreviate.values()]
    unused = _force_symbols({symbol.name for x in written for symbol in x.free_symbols})
    for flow in model.flows:
        rate = flow.rate.subs(abbreviate)
        label = _math(rate / flow.source if per_person and flow.source else rate, model)
        if flow.infection and flow.source and _is_long(label):
            each = rate / flow.source
            force = forces[each] = forces.get(each) or next(unused)
            label = _math(force if per_person else force * flow.source, model)
        if _is_long(label):
            long.append(f"[{len(long) + 1}]  {label}")
            label = f"[{len(long)}]"
        labels.append(label)
    named = [*abbreviate.items(), *forces.items()]
    return labels, [f"{_math(short, model)} $=$ {_math(x, model)}" for x, short in named] + long


def _is_long(label: str) -> bool:
    return bool(_measure(label, LABEL_POINTS)[0] > WIDEST_LABEL)


def _force_symbols(taken: set[str]) -> Iterator[sympy.Symbol]:
    """Names for forces of infection: lambda, or its capital if the model has a use for that."""
    letter = "Lambda" if any(name.startswith("lambda") for name in taken) else "lambda"
    names = (f"{letter}_{number}" if number > 1 else letter for number in count(1))
    return (sympy.Symbol(name) for name in names if name not in taken)


def _math(expression: sympy.Expr, model: System) -> str:
    text = f"${latex(expression, model.compartments)}$".replace(r"\frac", r"\dfrac")
    text = text.replace(r"\&", "&").replace(r"\#", r"{\#}")  # as Matplotlib spells them
    try:
        _measure(text, LABEL_POINTS)
    except ValueError:  # Matplotlib knows only part of LaTeX
        return plain(str(expression))
    return text


def _measure(text: str, points: float) -> np.ndarray:
    font = FontProperties(size=points, math_fontfamily="cm")
    box: Any = _PARSER.parse(text, dpi=72, prop=font)
    return np.array([box.width, box.height]) / 72


def _stack_below(points: np.ndarray, sizes: list[np.ndarray]) -> list[Rectangle]:
    corner, places = points.min(axis=0) - [0, 0.15], []
    for size in sizes:
        places.append(Rectangle(corner + size * [0.5, -0.5], size))
        corner = corner - [0, size[1] + 0.1]
    return places


def _canvas(points: np.ndarray) -> Axes:
    low, high = points.min(axis=0) - 0.08, points.max(axis=0) + 0.08
    ax = plt.figure(figsize=tuple(high - low), layout="none").add_axes((0, 0, 1, 1))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.axis("off")
    return ax


def _write(ax: Axes, place: Rectangle, text: str, points: float, ink: str) -> None:
    x, y = place.centre
    ax.text(x, y, text, size=points, color=ink, ha="center", va="center", math_fontfamily="cm")


def _draw_box(ax: Axes, box: Rectangle, title: str, ink: str) -> None:
    tint = tuple(0.86 + 0.14 * np.array(to_rgb(ink)))
    corner, shape = tuple(box.centre - box.size / 2), "round,pad=0,rounding_size=0.07"
    ax.add_patch(
        FancyBboxPatch(corner, box.size[0], box.size[1], boxstyle=shape, fc=tint, ec=ink, lw=1.6)
    )
    _write(ax, box, title, NAME_POINTS, BLACK)


def _draw_arrow(ax: Axes, path: np.ndarray, flow: Flow) -> None:
    ink, width = (VERMILION, 2.2) if flow.infection else ("#555555", 1.2)
    shaft = path[:-3]
    back = (shaft[-1] - path[-1]) * 0.11 / np.linalg.norm(shaft[-1] - path[-1])
    across = np.array([-back[1], back[0]]) * 0.4
    ax.plot(*shaft.T, color=ink, lw=width, solid_capstyle="butt")
    ax.add_patch(Polygon(path[-1] + [0 * back, back + across, back - across], color=ink, lw=0.5))
