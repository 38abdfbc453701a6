"""One operating point of `stress`, with its charts, beside a full `build`.

Usage: python benchmarks/service.py
"""

import tempfile
from pathlib import Path

from timing import cavitygeo_command, machine, verdict, whole_process

PROFILES = Path(__file__).parent.parent / "profiles"

print(machine())
with tempfile.TemporaryDirectory() as folder:
    stress, _ = whole_process(cavitygeo_command("stress", PROFILES / "gear-pair.toml", "--out", folder))
    build, _ = whole_process(cavitygeo_command("build", PROFILES / "kim-cavity-u.toml", "--out", folder))
verdict(
    f"stress, {stress:.2f} s, over the reference gear's build, {build:.2f} s",
    stress / build,
    1,
    at_least=False,
)
