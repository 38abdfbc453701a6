"""The periodic tooth loads of Lin and Kuang's eq. 12, by their interval method. Units are N, mm, s and tonnes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.pair import Pair

INTERVALS = 240


@dataclass(frozen=True)
class Vibration:
    """The driver's lead along the line of action, as one pair of teeth follows another.

    The gear of `pair` drives, and roll lengths and rpm are its own. `stiffness` is that of one pair of teeth,
    by roll length. `masses` are eq. 6–7, the driver's first.
    """

    pair: Pair
    path: tuple[float, float]
    stiffness: Callable[[Array], Array]
    masses: tuple[float, float]
    load: float
    friction: float
    damping: float

    def coefficients(self, phase: Array) -> tuple[Array, Array, Array]:
        """At distances `phase` past a first contact: each pair's roll length and stiffness, and ω² (eq. 11)."""
        pair, (first, last) = self.pair, self.path
        rolls = (
            first + phase + pair.base_pitch * np.arange(math.ceil((last - first) / pair.base_pitch))[:, None]
        )
        stiffness = np.where(rolls <= last, self.stiffness(np.minimum(rolls, last)), 0)
        # Friction lengthens the load's lever on both gears in recess, and shortens it in approach.
        rubbing = self.friction * np.sign(rolls - pair.pitch_point)
        gear = 1 + rubbing * rolls / (pair.gear.base_diameter / 2)
        mate = 1 + rubbing * (pair.line - rolls) / (pair.mate.base_diameter / 2)
        return rolls, stiffness, (stiffness * (gear / self.masses[0] + mate / self.masses[1])).sum(axis=0)

    @property
    def forcing(self) -> float:
        return self.load * (1 / self.masses[0] + 1 / self.masses[1])

    def knots(self) -> Array:
        """The ends of the intervals. One falls on each jump: where a pair lets go, and where friction turns."""
        pitch, (first, last) = self.pair.base_pitch, self.path
        jumps = np.unique(
            np.round([0, pitch, (last - first) % pitch, (self.pair.pitch_point - first) % pitch], 9)
        )
        counts = np.ceil(np.diff(jumps) / pitch * INTERVALS).astype(int)
        return np.concatenate(
            [[0], *(np.linspace(a, b, n + 1)[1:] for a, b, n in zip(jumps, jumps[1:], counts, strict=False))]
        )

    def loads(self, rpm: float) -> tuple[Array, Array]:
        """Roll lengths along the whole path of contact, and the load on one pair of teeth at each."""
        knots = self.knots()
        rolls, stiffness, squared = self.coefficients((knots[:-1] + knots[1:]) / 2)
        if squared.min() <= 0:
            raise refusal(
                "teeth-lock",
                f"With this {named('service.friction')} the teeth lock in approach. Use a smaller one.",
            )
        times = np.diff(knots) / (rpm * math.pi / 60 * self.pair.gear.base_diameter)
        lead = self._periodic(np.sqrt(squared), times)
        touching = stiffness > 0
        return (rolls + np.diff(knots) / 2)[touching], (stiffness * np.maximum(lead, 0))[touching]

    def static_loads(self) -> Array:
        """The loads of `loads` as the speed goes to zero."""
        knots = self.knots()
        _, stiffness, squared = self.coefficients((knots[:-1] + knots[1:]) / 2)
        return np.asarray((stiffness * self.forcing / squared)[stiffness > 0])

    def bending_loads(self, rpm: float) -> Array:
        """The static loads with friction, times the dynamic factor without it.

        Eq. 12 turns friction round at once at the pitch point, while the load follows late. A tooth
        that bends under friction sheds load at the same moment, so pairing that late load with the
        new friction would give a peak of root stress that no tooth sees.
        """
        smooth = replace(self, friction=0.0)
        return np.asarray(self.static_loads() * smooth.loads(rpm)[1] / smooth.static_loads())

    def _periodic(self, omega: Array, times: Array) -> Array:
        """The lead at the end of each interval, in which the coefficients are constant and the solution is exact."""
        zeta, root = self.damping, math.sqrt(1 - self.damping**2)
        decay, cosine, sine = (
            np.exp(-zeta * omega * times),
            np.cos(root * omega * times),
            np.sin(root * omega * times) / root,
        )
        steps = np.zeros((len(times), 3, 3))  # Each maps lead, its speed and 1 over an interval.
        steps[:, 0, 0], steps[:, 0, 1] = decay * (cosine + zeta * sine), decay * sine / omega
        steps[:, 1, 0], steps[:, 1, 1] = -decay * sine * omega, decay * (cosine - zeta * sine)
        steps[:, :2, 2] = ([1, 0] - steps[:, :2, 0]) * (self.forcing / omega**2)[:, None]
        steps[:, 2, 2] = 1
        period = np.eye(3)
        for step in steps:
            period = step @ period
        # While the teeth stay in touch the period is linear, so its fixed point needs no iteration.
        state = np.append(np.linalg.solve(np.eye(2) - period[:2, :2], period[:2, 2]), 1)
        scale = np.array([1, 1 / omega.mean(), 0]) * omega.mean() ** 2 / self.forcing
        for _ in range(300):
            start, leads = state, []
            for step, time in zip(steps, times, strict=True):
                if state[0] < 0:  # Teeth cannot pull: apart, only the torques act.
                    gain = self.forcing * time
                    state = state + np.array([(state[1] + gain / 2) * time, gain, 0])
                else:
                    state = step @ state
                leads.append(state[0])
            if np.abs((state - start) * scale).max() < 2e-3:
                return np.array(leads)
        raise refusal(
            "teeth-rattle",
            f"With this {named('service.damping')} the teeth rattle and never settle. Use a greater one, such as 0.6.",
        )
