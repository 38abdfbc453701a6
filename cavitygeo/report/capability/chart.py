"""Each part's size against the limits, in the order of measuring."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cavitygeo.measure.capability.indices import Capability
from cavitygeo.measure.capability.parts import MeasuredPart
from cavitygeo.report.common.figures import CAVITY, FAINT, sheet, styled
from cavitygeo.units import Units

CAPTION = (
    "A dot is one part's mean, and its bar the range around that gear. The grey line is the mean of all parts, and "
    "the grey band three standard deviations to each side. The red lines are the limits."
)
_MARKERS = "os^Dv<>p"
_COLORS = ("#1f5fa8", "#e08a00", "#1e8449", "#7d3c98", "#17a2b8", "#8c564b", "#333333", "#b5a400")


def capability_chart(
    parts: Sequence[MeasuredPart], sizes: dict[str, tuple[str, Capability]], units: Units
) -> Figure:
    """One panel for each of `sizes`, which gives its title and its capability by its key."""
    labels = list(dict.fromkeys(part.cavity for part in parts))
    with styled():
        figure = sheet(180, 16 + 44 * len(sizes))
        panels = figure.subplots(len(sizes), sharex=True, squeeze=False)[:, 0]
        for axes, (key, (title, capability)) in zip(panels, sizes.items(), strict=True):
            mean, reach = capability.mean / units.scale, 3 * (capability.deviation or 0) / units.scale
            axes.axhspan(mean - reach, mean + reach, color="#eeeeee")
            axes.axhline(mean, color=FAINT, linewidth=0.8)
            for limit in capability.limits or ():
                axes.axhline(limit / units.scale, color=CAVITY, linewidth=1.2)
            for style, label in enumerate(labels):
                own = {
                    i: p.sizes[key] for i, p in enumerate(parts, 1) if p.cavity == label and key in p.sizes
                }
                values = (
                    np.reshape([(size.mean, *size.extremes) for size in own.values()], (-1, 3)) / units.scale
                )
                color, marker = _COLORS[style % len(_COLORS)], _MARKERS[style % len(_MARKERS)]
                axes.vlines(list(own), values[:, 1], values[:, 2], color=color, linewidth=0.8)
                axes.plot(list(own), values[:, 0], marker, color=color, markersize=4, label=f"Cavity {label}")
            axes.set(title=title, ylabel=units.symbol)
        panels[-1].set(xlabel="Part, in the order given")
        panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
        if len(labels) > 1:
            figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
