"""The chart of `fit`."""

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.design.design import Design
from cavitygeo.measure.rates.result import Fit
from cavitygeo.report.common.figures import CAVITY, FAINT, PART, sheet, styled


def fit_chart(design: Design, fit: Fit, source: str) -> Figure:
    with styled():
        figure = sheet(160, 100)
        axes = figure.subplots()
        if fit.used.any():
            x, y = fit.heights[fit.used], 100 * fit.height_rates[fit.used]
            axes.plot(x, y, "o", color=PART, label="Mean at a height")
        if not fit.used.all():
            x, y = fit.heights[~fit.used], 100 * fit.height_rates[~fit.used]
            axes.plot(
                x, y, "o", color=PART, markerfacecolor="white", label="End height, left out of the line"
            )
        margins = 100 * np.nan_to_num(fit.margins[2:])
        axes.errorbar(
            [0, 1],
            100 * fit.rates[2:],
            margins,
            color=CAVITY,
            capsize=4,
            label="Line with an assumed slope"
            if "thickness_tip" in fit.assumed
            else "Fitted line, with 95% intervals",
        )
        along = np.linspace(0, 1, 50)
        axes.plot(
            along,
            100 * design.shrinkage.thickness(along),
            ":",
            color=FAINT,
            label="Assumed by the trial cavity",
        )
        axes.set(
            title=f"{design.name}: thickness shrinkage\n{source[:80]}",
            xlabel="Relative height, from root to tip",
            ylabel="%",
        )
        axes.grid()
        figure.legend(loc="outside lower center", ncols=2)
    return figure
