"""Findings in the words of the page, which has an input where a command has an option."""

from cavitygeo.errors import CavitygeoError
from cavitygeo.findings import Wording
from cavitygeo.units import Units

LABELS = {
    "--units": "Units",
    "--scale": "Scale",
    "--internal": "Kind of gear: ring",
    "--external": "Kind of gear: external",
    "--pick": "Which gear, of several",
    "--probe-radius": "Probe radius",
    "--stylus": "Stylus diameter",
    "--first-tooth": "First tooth at",
    "--cavities": "Cavity",
    "--measured-at": "Measured at",
    "--steel": "The steel, if it was measured",
    "--cavity": "The steel, if it was measured",
    "--steel-units": "The steel's units",
    "--steel-pick": "Which gear is the steel",
    "--steel-probe-radius": "The steel's probe radius",
    "--steel-stylus": "The steel's stylus diameter",
    "--steel-first-tooth": "The steel's first tooth at",
    "--form": "Correct ovality, lobes and tooth form too",
    "--table": "A rate for each height",
    "--caliper": "Micrometer across an odd tooth count",
    "--keep-ends": "Fit the lowest and highest height too",
    "--drop-outliers": "Leave out flagged readings",
    "--gauges": "a micrometer",
}
"""The input for each option, as index.html labels it. After a colon stands the choice to make in it."""


def worded(text: str, units: Units) -> str:
    return Wording(units, LABELS).of(text)


def failure(error: CavitygeoError) -> dict[str, object]:
    """The answer to a request that failed. `dxf_only` says that the DXF files could still be built."""
    return {"error": worded(error.text, error.units), "dxf_only": error.finding.fix == {"--only": "dxf"}}
