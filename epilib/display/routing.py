"""Bend arrows around boxes and find clear places for their labels. Lengths are in inches."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

BOX = np.array([0.62, 0.44])
STUB = 0.42  # an arrow from or to the outside
_BULGES = (0, 0.16, -0.16, 0.3, -0.3, 0.45, -0.45, 0.65, -0.65, 0.9, -0.9, 1.2, -1.2)
_DEPARTURES = ((0, -1), (1, 0), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1), (-1, 0))


@dataclass(frozen=True)
class Rectangle:
    """A box or a label; or several, whose arrays have further axes in front."""

    centre: np.ndarray
    size: np.ndarray

    def covers(self, points: np.ndarray, margin: float = 0) -> np.ndarray:
        """Which of the points lie inside."""
        inside = np.abs(points - self.centre) < self.size / 2 + margin
        return inside[..., 0] & inside[..., 1]

    def overlaps(self, other: "Rectangle", margin: float = 0) -> np.ndarray:
        """Whether the two come within `margin` of each other."""
        return Rectangle(self.centre, self.size + other.size).covers(other.centre, margin)


def _stacked(rectangles: list[Rectangle]) -> Rectangle:
    """Several as one, so that its methods give a row for each."""
    centres, sizes = [x.centre for x in rectangles], [x.size for x in rectangles]
    return Rectangle(np.reshape(centres, (-1, 1, 2)), np.reshape(sizes, (-1, 1, 2)))


def route(
    boxes: dict[str, Rectangle], ends: list[tuple[str | None, str | None]], sizes: list[np.ndarray]
) -> tuple[list[np.ndarray], list[Rectangle]]:
    """The points along each arrow, and a place beside it for a label of the given size."""
    options = [_options(boxes, source, target, ends) for source, target in ends]
    shortest_first = sorted(range(len(ends)), key=lambda i: (None in ends[i], len(options[i][0])))
    chosen: dict[int, np.ndarray] = {}
    labels: list[Rectangle] = []
    for _ in range(3):  # arrows and labels take turns to get out of each other's way
        for index in shortest_first:
            others = [path for other, path in chosen.items() if other != index]
            solid = _stacked([box for name, box in boxes.items() if name not in ends[index]])
            text = _stacked(labels[:index] + labels[index + 1 :])
            costs = [_arrow_cost(path, solid, others, text) for path in options[index]]
            chosen[index] = options[index][int(np.argmin(costs + np.arange(len(costs))))]
        paths = [chosen[index] for index in range(len(ends))]
        labels = _place_labels(list(boxes.values()), paths, sizes)
    return paths, labels


def _place_labels(
    boxes: list[Rectangle], paths: list[np.ndarray], sizes: list[np.ndarray]
) -> list[Rectangle]:
    labels: dict[int, Rectangle] = {}
    for index in sorted(range(len(paths)), key=lambda i: len(paths[i])) * 2:
        taken = boxes + [label for other, label in labels.items() if other != index]
        others = np.concatenate([np.empty((0, 2)), *paths[:index], *paths[index + 1 :]])
        places = _places(paths[index], sizes[index])
        each = _stacked(places)
        costs = (
            0.4 * np.arange(len(places))
            + 100 * sum(each.overlaps(other, 0.03)[:, 0] for other in taken)
            + 10 * each.covers(paths[index]).sum(axis=1)
            + 10 * each.covers(others, 0.03).sum(axis=1)
            # Near enough to seem another arrow's label.
            + sum(3 * each.covers(others, margin).any(axis=1) for margin in (0.12, 0.2))
        )
        labels[index] = places[int(np.argmin(costs))]
    return [labels[index] for index in range(len(paths))]


def _options(
    boxes: dict[str, Rectangle],
    source: str | None,
    target: str | None,
    ends: list[tuple[str | None, str | None]],
) -> list[np.ndarray]:
    if source is None or target is None:
        box = boxes[str(source or target)]
        outward = [_stub(box, np.array(way, dtype=float)) for way in _DEPARTURES]
        return outward if target is None else [path[::-1] for path in outward[::-1]]
    a, b = boxes[source], boxes[target]
    span = b.centre - a.centre
    length = np.linalg.norm(span)
    left = np.array([-span[1], span[0]]) / length
    along = np.linspace(0, 1, int(length / 0.025))[:, None]
    shared = ends.count((source, target)) + ends.count((target, source)) > 1 and length < 2.4
    arcs = [
        a.centre + along * span + 4 * along * (1 - along) * bulge * left
        for bulge in _BULGES[1 if shared else 0 :]
    ]
    return [arc[~(a.covers(arc, 0.03) | b.covers(arc, 0.04))] for arc in arcs]


def _stub(box: Rectangle, way: np.ndarray) -> np.ndarray:
    ray = box.centre + np.arange(0, 2, 0.025)[:, None] * way / np.linalg.norm(way)
    return ray[~box.covers(ray, 0.03)][: int(STUB / 0.025)]


def _arrow_cost(
    path: np.ndarray, boxes: Rectangle, others: list[np.ndarray], labels: Rectangle
) -> float:
    cost = 60 * boxes.covers(path, 0.03).any(axis=1).sum() + boxes.covers(path, 0.14).sum()
    cost += 0.7 * labels.covers(path, 0.03).sum()
    if others:
        points = [other[::-2] for other in others]  # from the head backwards
        firsts = np.cumsum([0, *map(len, points[:-1])])
        gaps = np.minimum.reduceat(cdist(path[::-2], np.concatenate(points)), firsts, axis=1)
        cost += 1.4 * (gaps < 0.09).sum() + 5 * (gaps[0] < 0.08).sum()
    return float(cost)


def _places(path: np.ndarray, size: np.ndarray) -> list[Rectangle]:
    places = []
    for fraction in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88):
        index = int(np.clip(fraction * len(path), 1, len(path) - 2))
        dx, dy = path[index + 1] - path[index - 1]
        normal = np.array([-dy, dx]) / np.hypot(dx, dy)
        normal = normal if normal[1] + 1e-3 * normal[0] > 0 else -normal
        offset = normal * (np.abs(normal) @ size / 2 + 0.06)
        places += [Rectangle(path[index] + offset, size), Rectangle(path[index] - offset, size)]
    return places
