#!/bin/sh
# Sets cavitygeo up in .venv on Linux or macOS. With the argument "test", the test tools too.
set -eu
cd "$(dirname "$0")"

# CadQuery needs the system's OpenGL library, which a server may lack.
if command -v apt-get >/dev/null && ! /sbin/ldconfig -p | grep -q 'libGL\.so\.1'; then
    echo "Installing the system package libgl1, which STEP export needs."
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    { $sudo apt-get update -qq && $sudo apt-get install -y -qq --no-install-recommends libgl1; } ||
        echo "That failed. Everything but STEP works without it."
fi

python3 -m venv .venv
.venv/bin/python -m pip install --quiet --editable ".${1:+[$1]}"
