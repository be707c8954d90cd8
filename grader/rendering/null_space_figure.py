"""What the null-space term does for the joint limits: the same line without it, and with it."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from grader.rendering import plots
from grader.rendering.blocks import figure, tuple_of
from reference import Chain, Space, limit_cost, straight_path, tool_coordinates
from reference.batch import Array

# Multiples of the suggested gain. That one only lowers φ, and may be too weak to keep a joint within its limits.
_STRONGER = (1, 3, 10)
# Shares of the way from the middle of a joint's range to its limit.
_CLEARLY_WITHIN, _CLEARLY_BEYOND = 0.9, 1.1
_LINES_TRIED = 40


class _Comparison(NamedTuple):
    plain: Array
    centred: Array
    gain: float


def null_space_figure(chain: Chain, path_with: Callable[[float], Array], gain: float, max_step: float) -> str:
    """`path_with` gives the joints along the task's line for a gain.

    On that line the limits may never be in danger, or be lost whatever the gain. Then another line is shown.
    """
    shown, caption = _rescued(chain, path_with, gain, max_step), "The task's line."
    if shown is None:
        shown = _on_another_line(chain, gain, max_step)
        if shown is not None:
            start, goal = tuple_of(shown.plain[0]), tuple_of(chain.fk(shown.plain[-1])[:3, 3])
            caption = f"The term's effect is clearer on another line, shown here: from q = {start} to the point {goal}."
    shown = shown or _Comparison(path_with(0.0), path_with(gain), gain)
    before, after = _farthest(chain, shown.plain), _farthest(chain, shown.centred)
    caption += (
        " Each joint is drawn within its own range, and the shaded bands are beyond the limits. Without the term, a "
        f"joint goes {100 * before:.0f} % of the way from the middle to a limit, and with it {100 * after:.0f} %."
    )
    top = max(before, after, 1) + 0.15
    with_gain = f"α = {shown.gain:g}".replace("-", "−")
    costs = {"α = 0": limit_cost(chain, shown.plain), with_gain: limit_cost(chain, shown.centred)}
    return figure(
        caption,
        _within_ranges("Without the null-space term", chain, shown.plain, top),
        _within_ranges(f"With it, {with_gain}", chain, shown.centred, top),
        plots.curves("The cost φ", "waypoint", "φ", np.arange(len(shown.plain)), costs, slice(0)),
    )


def _rescued(chain: Chain, path_with: Callable[[float], Array], gain: float, max_step: float) -> _Comparison | None:
    """The weakest gain that keeps the limits, on a line along which the plain path breaks them."""
    plain = path_with(0.0)
    if _farthest(chain, plain) < _CLEARLY_BEYOND or not _is_smooth(plain, max_step):
        return None
    for factor in _STRONGER:
        centred = path_with(factor * gain)
        if _farthest(chain, centred) < _CLEARLY_WITHIN and _is_smooth(centred, max_step):
            return _Comparison(plain, centred, factor * gain)
    return None


@lru_cache(maxsize=32)
def _on_another_line(chain: Chain, gain: float, max_step: float) -> _Comparison | None:
    found = (_rescued(chain, path_with, gain, max_step) for path_with in _other_lines(chain))
    return next(filter(None, found), None)


def _other_lines(chain: Chain) -> Iterator[Callable[[float], Array]]:
    """Lines between random configurations that are well within the limits."""
    low, high = chain.limits
    is_flat = np.ptp(chain.fk(np.linspace(low, high, 7))[:, 2, 3]) < 1e-9
    space: Space = "xy" if is_flat or chain.n < 4 else "xyz"

    def path_with(start: Array, end: Array, gain: float) -> Array:
        return straight_path(chain, start, tool_coordinates(chain, end, space), space, alpha=gain, corrections=2).q

    for start, end in low + (high - low) * np.random.default_rng(0).uniform(0.15, 0.85, (_LINES_TRIED, 2, chain.n)):
        yield partial(path_with, start, end)


def _is_smooth(path: Array, max_step: float) -> bool:
    return bool(np.abs(np.diff(path, axis=0)).max() <= max_step)


def _shares(chain: Chain, path: Array) -> Array:
    """−1 at a joint's lower limit, and 1 at its upper one."""
    low, high = chain.limits
    return np.asarray((2 * path - low - high) / (high - low))


def _farthest(chain: Chain, path: Array) -> float:
    """The start is left out, since no gain changes it."""
    return float(np.abs(_shares(chain, path[1:])).max())


def _within_ranges(title: str, chain: Chain, path: Array, top: float) -> str:
    plot = plots.Plot(title)
    with plot.axes("waypoint", "") as axes:
        for name, shares in zip(chain.joints, _shares(chain, path).T, strict=True):
            axes.plot(shares, label=name)
        for side in (-1, 1):
            axes.axhspan(side, side * top, color="#d55e00", alpha=0.12, linewidth=0)
        axes.set_ylim(-top, top)
        axes.set_yticks([-1, 0, 1], ["lower limit", "middle", "upper limit"])
    return plot.svg
