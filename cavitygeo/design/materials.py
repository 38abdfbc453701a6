"""Material values from materials.toml, under a design's own."""

import math
import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any

from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, named

ROOM = 20.0
"""The temperature in °C at which gears have their drawn size, and moduli their listed value."""

METALS = ("steel", "aluminum")
NYLONS = ("pa66", "cast-pa6", "pa66-impact")


@cache
def library() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("materials.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Material:
    """`section` is where a design overrides it. `used` gathers the source of each value that was asked for."""

    name: str
    section: str
    listed: dict[str, Any]
    overrides: dict[str, float]
    used: dict[str, str] = field(default_factory=dict)

    @classmethod
    def named(cls, name: str, section: str, overrides: dict[str, float]) -> "Material":
        """Any other name than the library's is a material with no listed values."""
        return cls(name, section, library()["materials"].get(name, {}), overrides)

    @classmethod
    def of_pair(
        cls, names: tuple[str, str], lubrication: str | None, overrides: dict[str, float]
    ) -> "Material":
        """Friction and heating: Lin and Kuang's where they give them, and otherwise those of VDI 2736-2."""
        pairs, listed = library()["pairs"], {}
        families = " and ".join(sorted("nylon" if name in NYLONS else name for name in names))
        if set(names) <= set(library()["materials"]):
            if names[0] == names[1] and names[0] in pairs:
                listed = pairs[names[0]]
            elif families in pairs:
                listed = pairs[families] | library()["lubricants"].get(lubrication, {})
        return cls(" on ".join(names), "service", listed, overrides)

    @property
    def metal(self) -> bool:
        return self.name in METALS

    def get(self, key: str, celsius: float = ROOM) -> float | None:
        """A value at this temperature, or None where no source gives it.

        A design's own value holds at every temperature.
        """
        if key in self.overrides:
            self.used[key] = f"The design, {self.section}.{key}"
            return self.overrides[key]
        if key not in self.listed:
            return None
        entry = self.listed[key]
        self.used[key] = f"{library()['sources'][entry['source']]}, {entry['at']}"
        if key == "modulus" and "softening" in self.listed:
            return float(entry["value"] * self.need("softening", celsius) / self.need("softening"))
        if "curve" not in entry:
            return float(entry["value"])
        a, b, c, d, e = (entry["curve"].get(letter, 0) for letter in "abcde")
        kelvin = celsius + 273.15
        return float(a + b * kelvin + c * math.log(kelvin) + d * math.exp(e * kelvin))

    def need(self, key: str, celsius: float = ROOM) -> float:
        value = self.get(key, celsius)
        if value is None:
            raise InputError(self.lacking(key))
        return value

    def lacking(self, key: str) -> Finding:
        return Finding(
            "missing-material-value",
            f'No {key.replace("_", " ")} is listed for "{self.name}": add {named(self.section + "." + key)}.',
        )
