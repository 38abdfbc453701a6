"""`python -m cavitygeo`, for when the `cavitygeo` command is not on the path."""

from cavitygeo.cli import run

run()
