"""The results and the traces of one measurement, joined so that the part counts once."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from cavitygeo.findings import Finding
from cavitygeo.reading.tester.record import TesterRecord

_SAME_SIZE = 0.0015  # In mm. The results round the mean of the diameters that the traces list.


def one_for_each_part(records: Mapping[int, TesterRecord]) -> dict[int, TesterRecord]:
    """The records by their places among the files. Traces that come with their results are joined to those."""
    parts = dict(records)
    for number, traces in records.items():
        for place, results in list(parts.items()):
            if (results.kind, traces.kind) == ("results", "traces") and _one_measurement(results, traces):
                parts[place] = _joined(results, traces)
                del parts[number]
                break
    for number, finding in list(_measured_again(parts)):
        parts[number] = replace(parts[number], findings=(*parts[number].findings, finding))
    return parts


def _one_measurement(one: TesterRecord, other: TesterRecord) -> bool:
    gears = {(record.header.teeth, record.header.modules) for record in (one, other)}
    stamps = {(record.header.part, record.header.measured_on) for record in (one, other)}
    named_alike = len(stamps) == 1 or one.path.with_suffix("") == other.path.with_suffix("")
    shared = one.sizes.keys() & other.sizes.keys()
    agree = all(abs(one.sizes[key].mean - other.sizes[key].mean) < _SAME_SIZE for key in shared)
    return len(gears) == 1 and named_alike and agree


def _joined(results: TesterRecord, traces: TesterRecord) -> TesterRecord:
    text = f"{results.path.name} and {traces.path.name} are of one measurement, so they count as one part."
    return replace(
        results,
        header=replace(results.header, courses=traces.header.courses),
        sizes=traces.sizes | results.sizes,
        traces=traces.traces,
        pitch=traces.pitch,
        runout=traces.runout,
        findings=(Finding("same-part", text), *results.findings, *traces.findings),
    )


def _measured_again(parts: Mapping[int, TesterRecord]) -> Iterator[tuple[int, Finding]]:
    """The label may be a part's or a whole order's, so a second measurement under it only draws a warning."""
    by_label: dict[str, list[int]] = {}
    for number, record in parts.items():
        by_label.setdefault(record.header.part, []).append(number)
    for label, numbers in by_label.items():
        if label and numbers[1:]:
            names = ", ".join(parts[number].path.name for number in numbers)
            text = f'{names} all name the part "{label}", and count as {len(numbers)} parts.'
            yield numbers[0], Finding("same-part", f"{text} If it is one, keep one measurement.")
