"""The cavities of one mold: their labels, which of them really differ, and groups among parts that have no label.

Each function takes one size, in mm, with a value for each part and NaN where it was not measured.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy import stats

from cavitygeo.errors import refusal, require_type
from cavitygeo.files import printable
from cavitygeo.findings import Finding, either, microns, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.statistics import CONFIDENCE, Estimate

LEAST_DIFFERENCE = 0.002  # In mm. That is 1 µm on each surface, which no shop cuts another insert for.
_MOST_IN_MOLD = 8  # Unlabelled parts are searched for up to this many cavities.
_MOST_CLUSTERS = 4  # More leave no gaps that a trial's few parts could show.
# The chance that one test finds groups in plain scatter. About twenty are made, so all together stay near 1%.
_FALSE_ALARM = 0.0005
_SIMULATIONS = 4000
_MOST_SIMULATED_PARTS = 200  # The bound for so many parts is on the safe side for more.


def cavity_labels(given: str | Sequence[str] | None, files: int) -> tuple[str, ...]:
    """A label for each of so many files, from a text like "A,A,B,B" or from a list. None gives no labels."""
    if given is None:
        return ()
    wanted = 'a label for each file, such as "A,A,B,B"'
    require_type("cavities", given, str | list | tuple, wanted)
    entries = given.split(",") if isinstance(given, str) else given
    for entry in entries:
        require_type("cavities", entry, str | int, wanted)
    labels = tuple(printable(str(entry), " ").strip() for entry in entries)
    if len(labels) != files or not all(labels):
        example = either(", with commas between them, as in A,A,B,B", "")
        raise refusal(
            "conflicting-options",
            f"{named('--cavities')} needs a label for each file, and has {sum(map(bool, labels))} for {files}. "
            f"Give every file one{example}.",
        )
    return labels


@dataclass(frozen=True)
class Comparison:
    """How the cavities differ in one size.

    `offsets` say how far each lies from the mean of all cavities. `differing` holds the pairs that really differ.
    `detectable` is the difference that any pair would have shown. It is None if the parts show no scatter to judge
    by, as with one part from each cavity, and the offsets' errors are then NaN.
    """

    offsets: dict[str, Estimate]
    differing: frozenset[frozenset[str]]
    detectable: float | None


def compare_cavities(
    values: Array, cavities: Sequence[str], shots: Sequence[str] | None = None, sizes: int = 1
) -> Comparison:
    """Tests each pair of cavities against the parts' scatter (Tukey and Kramer), at 95% for all pairs together.

    Parts with the same label in `shots` were molded together, so what they share is taken out of the scatter.
    If several `sizes` are compared in turn, their number keeps the 95% for all of them. A pair that lies less than
    `LEAST_DIFFERENCE` apart never differs.
    """
    given = ~np.isnan(values)
    own = np.array(list(cavities), object)[given]
    labels = list(dict.fromkeys(own))
    if len(labels) < 2:
        return Comparison({}, frozenset(), None)
    columns = np.array([own == label for label in labels], float).T
    blocks = None if shots is None else np.array(shots, object)[given]
    means, covariance, freedom = _cavity_means(values[given], columns, blocks)
    centering = np.eye(len(labels)) - 1 / len(labels)
    errors = np.sqrt(np.abs(np.diag(centering @ covariance @ centering)))
    offsets = {
        label: Estimate(float(offset), float(error), max(freedom, 1))
        for label, offset, error in zip(labels, centering @ means, errors, strict=True)
    }
    if not freedom:
        return Comparison(offsets, frozenset(), None)
    level = 1 - (1 - CONFIDENCE) / sizes
    factor = float(stats.studentized_range.ppf(level, len(labels), freedom)) / math.sqrt(2)
    differing, detectable = set(), LEAST_DIFFERENCE
    for i, j in combinations(range(len(labels)), 2):
        error = math.sqrt(abs(covariance[i, i] + covariance[j, j] - 2 * covariance[i, j]))
        bound = max(factor * error, LEAST_DIFFERENCE)
        detectable = max(detectable, bound)
        if abs(means[i] - means[j]) > bound:
            differing.add(frozenset((labels[i], labels[j])))
    return Comparison(offsets, frozenset(differing), detectable)


def _cavity_means(values: Array, columns: Array, shots: Array | None) -> tuple[Array, Array, int]:
    """The cavities' means up to a common constant, their covariance, and its degrees of freedom.

    `columns` marks each cavity's parts. Shots are taken out only if they link all cavities and leave some scatter.
    """
    count = columns.shape[1]
    rows = np.column_stack([columns, values - values.mean()])
    freedom = len(values) - count
    if shots is not None:
        names, shot = np.unique(shots, return_inverse=True)
        shot_means = np.array([np.bincount(shot, column) for column in rows.T]).T / np.bincount(shot)[:, None]
        within = rows - shot_means[shot]
        left = freedom - (len(names) - 1)
        if left >= max(freedom / 3, 2) and np.linalg.matrix_rank(within[:, :-1], 1e-9) == count - 1:
            rows, freedom = within, left
    inverse = np.linalg.pinv(rows[:, :-1].T @ rows[:, :-1], 1e-10)
    means = inverse @ rows[:, :-1].T @ rows[:, -1]
    squares = float(((rows[:, -1] - rows[:, :-1] @ means) ** 2).sum())
    return means, inverse * (squares / freedom if freedom else np.nan), freedom


def agreeing_groups(cavities: Iterable[str], comparisons: Iterable[Comparison]) -> list[tuple[str, ...]]:
    """The cavities in groups within which no two differ in any size. The largest group comes first.

    The nearest are joined first, so a cavity between two that differ goes with the one that it is more like.
    """
    labels, compared = list(dict.fromkeys(cavities)), list(comparisons)
    differing = {pair for each in compared for pair in each.differing}

    def distance(pair: tuple[str, str]) -> float:
        both = (each.offsets for each in compared if set(pair) <= each.offsets.keys())
        return max((abs(offsets[pair[0]].value - offsets[pair[1]].value) for offsets in both), default=0.0)

    group_of: dict[str, tuple[str, ...]] = {label: (label,) for label in labels}
    for one, other in sorted(combinations(labels, 2), key=distance):
        if differing.isdisjoint(map(frozenset, product(group_of[one], group_of[other]))):
            joined = tuple(label for label in labels if label in group_of[one] + group_of[other])
            group_of |= dict.fromkeys(joined, joined)
    return sorted(dict.fromkeys(group_of.values()), key=lambda group: -len(group))


def unlabelled_groups(values: Array, size: str, parts: Sequence[str] | None = None) -> list[Finding]:
    """A warning if the values fall into groups, as those of several cavities do. `size` names them in words.

    The values are in the order of measuring, since cavities are often measured in turn or one after the other.
    Values with the same label in `parts` may be of one part, or of one shot.
    """
    given = ~np.isnan(values)
    readings = means = values[given]
    if parts is not None:
        labels = np.array(parts, object)[given]
        means = np.array([readings[labels == label].mean() for label in dict.fromkeys(labels)])
    found = [*_in_turn(means), *_in_runs(means)]
    if len(readings) > len(means):
        found += _in_turn(readings)
    groups = _clusters(means)
    if groups is None and found:
        chance, groups = min(found, key=lambda each: each[0])
        groups = groups if chance < _FALSE_ALARM else None
    if groups is None or np.ptp(groups) <= LEAST_DIFFERENCE:
        return []
    labelling = either(f"add {named('--cavities')}", "fill in each file's cavity")
    text = (
        f"By their {size} the parts fall into groups, which lie up to {microns(np.ptp(groups))} apart. If they come "
        f"from several cavities, their mean suits none: give a table the column cavity, or {labelling}. Otherwise "
        "look for a change in the molding or the measuring."
    )
    return [Finding("unlabelled-groups", text, "--cavities")]


def _chance(between: float, between_freedom: int, within: float, within_freedom: int) -> float:
    """The chance of so large a sum of squares between groups, by the F test."""
    ratio = between / between_freedom / max(within / within_freedom, 1e-18)
    return float(stats.f.sf(ratio, between_freedom, within_freedom))


def _in_turn(values: Array) -> Iterator[tuple[float, Array]]:
    """For each count of cavities that may have been measured in turn: the chance of such means, and the means."""
    for count in range(2, min(_MOST_IN_MOLD, len(values) // 2) + 1):
        shots = values[: len(values) // count * count].reshape(-1, count)
        shots = shots - shots.mean(axis=1, keepdims=True)
        means = shots.mean(axis=0)
        between, within = len(shots) * (means**2).sum(), ((shots - means) ** 2).sum()
        yield _chance(between, count - 1, within, (count - 1) * (len(shots) - 1)), means


def _in_runs(values: Array) -> Iterator[tuple[float, Array]]:
    """The same for cavities that were measured one after the other, with as many parts of each."""
    for count in range(2, min(_MOST_IN_MOLD, len(values) // 2) + 1):
        if len(values) % count == 0:
            runs = values.reshape(count, -1)
            means = runs.mean(axis=1)
            between, within = len(values) * means.var(), ((runs.T - means) ** 2).sum()
            yield _chance(between, count - 1, within, len(values) - count), means


def _clusters(values: Array) -> Array | None:
    """The means of the groups that gaps part more clearly than they would part normal scatter, if there are any."""
    ordered = np.sort(values)
    gaps = np.diff(ordered)
    steps = gaps[gaps > 1e-9]
    if len(values) < 4 or not len(steps):
        return None
    shape = (_SIMULATIONS, min(len(values), _MOST_SIMULATED_PARTS))
    normal = np.sort(np.random.default_rng(0).normal(size=shape))
    for count in range(2, min(_MOST_CLUSTERS, len(values) // 2) + 1):
        cuts = np.sort(np.argsort(gaps)[1 - count :])
        groups = np.split(ordered, cuts + 1)
        # One part alone is an outlier, and a gap of one step is a coarse gauge's.
        if min(map(len, groups)) < 2 or gaps[cuts].min() < 1.5 * steps.min():
            continue
        bound = np.quantile(_share_within(normal, count), 4 * _FALSE_ALARM)
        if _share_within(ordered[None], count)[0] < bound:
            return np.array([group.mean() for group in groups])
    return None


def _share_within(ordered: Array, count: int) -> Array:
    """For each sorted row, the share of its variance that is left within `count` groups, cut at the widest gaps."""
    rows, length = ordered.shape
    centered = ordered - ordered.mean(axis=1, keepdims=True)
    cuts = np.sort(np.argsort(np.diff(ordered))[:, 1 - count :]) + 1
    ends = np.column_stack([np.zeros(rows, int), cuts, np.full(rows, length)])
    running = np.column_stack([np.zeros(rows), centered.cumsum(axis=1)])
    sums = np.diff(np.take_along_axis(running, ends, axis=1))
    return np.asarray(1 - (sums**2 / np.diff(ends)).sum(axis=1) / (centered**2).sum(axis=1))
