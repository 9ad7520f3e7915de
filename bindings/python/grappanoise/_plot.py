"""Figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._extras import require
from ._maps import ratio
from ._summary import object_mask
from ._types import Array


def new_figure(on_screen: bool = True) -> Any:
    """A figure that is only saved must not start pyplot, which may need a display."""
    if on_screen:
        return require("matplotlib.pyplot", "Plotting").figure(layout="constrained")
    return require("matplotlib.figure", "Plotting").Figure(layout="constrained")


def middle_slice(volume: Array) -> Array:
    if volume.ndim < 3:
        return np.atleast_2d(volume)
    axis = int(np.argmin(volume.shape))
    return np.take(volume, volume.shape[axis] // 2, axis)


def colour_range(values: Array, inside: Array) -> tuple[float, float]:
    chosen = values[inside & np.isfinite(values)]
    low, high = np.percentile(chosen, [0.5, 99.5]) if chosen.size else (0, 1)
    # Rounding errors of a constant map must not fill the colour bar.
    return float(min(low, 0.99 * high)), float(high)


def show(axes: Any, values: Array, title: str, colours: str, limits: Any) -> Any:
    axes.set(title=title, xticks=[], yticks=[])
    return axes.imshow(values, colours, vmin=limits[0], vmax=limits[1])


def draw_result(figure: Any, parts: Sequence[Any]) -> Any:
    part = parts[len(parts) // 2]
    image, std, g = map(middle_slice, (abs(part.image), part.noise_std, part.g_factor))
    inside = object_mask(image)
    panels = [
        (image, "Image", "magnitude (a.u.)", "gray", True),
        (std, "Noise", "σ (image units)", "magma", False),
        (g, f"g-factor, R = {part.plan.r_eff:.2f}", "g", "viridis", False),
        (ratio(image, std), "SNR", "magnitude / σ", "cividis", True),
    ]
    figure.set_size_inches(13, 0.6 + 2.4 * np.clip(len(image) / image.shape[1], 0.5, 2))
    for axes, panel in zip(figure.subplots(1, 4), panels):
        values, title, label, colours, from_zero = panel
        low, high = colour_range(values, inside)
        drawn = show(axes, values, title, colours, (0 if from_zero else low, high))
        clipped = "max" if from_zero else "both"
        figure.colorbar(drawn, ax=axes, label=label, shrink=0.9, extend=clipped)
    return figure
