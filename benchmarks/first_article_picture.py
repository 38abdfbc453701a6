"""Draws docs/first-article.png from SIMULATED parts of three cavities.

Usage: python benchmarks/first_article_picture.py
"""

from pathlib import Path

import numpy as np

from cavitygeo.measure.capability.indices import capabilities
from cavitygeo.measure.capability.parts import MeasuredPart, Size
from cavitygeo.report.capability.chart import capability_chart
from cavitygeo.report.common.figures import picture
from cavitygeo.units import Units

MEANS, LIMITS = {"A": 25.998, "B": 26.001, "C": 26.034}, (25.96, 26.04)

rng = np.random.default_rng(1)
parts = []
for label in list(MEANS) * 15:
    tip, ovality = rng.normal(MEANS[label], 0.004), rng.uniform(0.002, 0.005)
    parts.append(MeasuredPart("", {"tip": Size(tip, (tip - ovality, tip + ovality), LIMITS)}, label))
figure = capability_chart(parts, {"tip": ("Tip diameter", capabilities(parts)["tip"])}, Units.MM)
(Path(__file__).parent.parent / "docs" / "first-article.png").write_bytes(picture(figure, "png"))
