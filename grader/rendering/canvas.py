"""The drawing surface for an arm's sketch. It uses attributes only, since the portal allows no inline style."""

import re
from html import escape

import numpy as np

from reference.batch import Array

WIDTH, HEIGHT = 480, 360
_JOINT, _JOINT_FILL = "#2563eb", "#dbeafe"
_ALONG = np.linspace(0, 1, 16)[:, None]
_AROUND = np.array([[np.cos(angle), np.sin(angle)] for angle in np.arange(16) * np.pi / 8])
_TEXT = {
    "joint": 'fill="currentColor" font-weight="bold"',
    "length": 'fill="currentColor" font-style="italic"',
    "axis": 'fill="currentColor" font-size="12" opacity="0.75"',
}


class SketchCanvas:
    """SVG shapes, with labels that keep clear of them and of each other."""

    def __init__(self) -> None:
        self.shapes: list[str] = []
        self.labels: list[tuple[str, Array, str]] = []
        self.ink: list[Array] = []

    def line(self, start: Array, end: Array, colour: str, width: float, cap: str = "round") -> None:
        path = f"M{_xy(start)}L{_xy(end)}"
        self.shapes.append(f'<path d="{path}" stroke="{colour}" stroke-width="{width}" stroke-linecap="{cap}"/>')
        self.ink.append(start + _ALONG * (end - start))

    def dot(self, centre: Array, radius: float, fill: str, outline: str = "none") -> None:
        x, y = centre
        self.shapes.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}" stroke="{outline}"/>')

    def arrow(self, start: Array, end: Array, colour: str) -> None:
        along = (end - start) / np.hypot(*(end - start))
        across = 3.5 * np.array([along[1], -along[0]])
        self.line(start, end, colour, 1.4)
        head = f"M{_xy(end + 3 * along)}L{_xy(end - 6 * along + across)}L{_xy(end - 6 * along - across)}Z"
        self.shapes.append(f'<path d="{head}" fill="{colour}"/>')

    def joint(self, centre: Array, axis: Array, rotates: bool, *, towards: bool) -> None:
        """A cylinder or a box with an arrow along the axis. End on, a dot or a cross says which way the axis points."""
        if np.hypot(*axis) < 0.1:
            self.dot(centre, 10, _JOINT_FILL, _JOINT)
            self.ink.append(centre + 10 * _AROUND)
            if towards:
                self.dot(centre, 2.5, _JOINT)
            for diagonal in () if towards else np.array([[4, 4], [4, -4]]):
                self.line(centre - diagonal, centre + diagonal, _JOINT, 1.4)
            return
        along = axis / np.hypot(*axis)
        self.arrow(centre, centre + 25 * along, _JOINT)
        angle = np.degrees(np.arctan2(along[1], along[0]))
        cylinder = '<path d="M7 -8H-7a4 8 0 0 0 0 16H7"/><ellipse cx="7" rx="4" ry="8"/>'
        body = cylinder if rotates else '<rect x="-12" y="-8" width="24" height="16"/>'
        placing = f"translate({_xy(centre)}) rotate({angle:.0f})"
        self.shapes.append(f'<g transform="{placing}" fill="{_JOINT_FILL}" stroke="{_JOINT}">{body}</g>')
        self.ink.append(centre + 9 * _AROUND)

    def label(self, text: str, near: Array, role: str) -> None:
        if text:
            self.labels.append((text[:24], near, role))

    def svg(self, description: str) -> str:
        texts = "".join(self._place(*label) for label in sorted(self.labels, key=lambda label: label[2] != "joint"))
        return (
            f'<svg class="robot" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" height="{HEIGHT}" role="img" '
            f'aria-label="{escape(description)}">{"".join(self.shapes)}'
            f'<g font-family="sans-serif" font-size="15" text-anchor="middle">{texts}</g></svg>'
        )

    def _place(self, text: str, near: Array, role: str) -> str:
        half = np.array([4.2 * len(text) + 1, 8])
        distances = np.repeat([6, 13, 20, 30], len(_AROUND))
        spots = near + np.tile(_AROUND, (4, 1)) * (half + distances[:, None])
        ink = np.concatenate(self.ink).T.copy()
        clearance = np.maximum(*(np.abs(spots.T[:, :, None] - ink[:, None]) - half[:, None, None])).min(axis=1)
        x, y = spot = spots[(clearance.clip(max=7) - 0.15 * distances).argmax()].clip(half, [WIDTH, HEIGHT] - half)
        self.ink.append(spot + half * _AROUND)
        parts = re.fullmatch(r"([^\W\d_]+)_?([0-9]+)", text)
        content = f'{parts[1]}<tspan dy="4" font-size="11">{parts[2]}</tspan>' if parts else escape(text)
        return f'<text x="{x:.1f}" y="{y + 4:.1f}" {_TEXT[role]}>{content}</text>'


def _xy(point: Array) -> str:
    return f"{point[0]:.1f} {point[1]:.1f}"
