"""Timing of calls and of whole processes."""

import os
import platform
import statistics
import subprocess
import sys
import time

import psutil


def machine():
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def median_time(call, repeats):
    """Seconds, after one call that warms the caches."""
    call()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def whole_process(command, repeats=3):
    """Median seconds and greatest resident memory in MB, sampled every 5 ms."""
    times, peak = [], 0
    for _ in range(repeats):
        start = time.perf_counter()
        process = psutil.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                peak = max(peak, process.memory_info().rss)
            except psutil.NoSuchProcess:
                break
            time.sleep(0.005)
        if process.wait():
            sys.exit(f"failed: {command}")
        times.append(time.perf_counter() - start)
    return statistics.median(times), peak / 1e6


def cavitygeo_command(*arguments):
    return [sys.executable, "-m", "cavitygeo", *arguments]


def verdict(name, ratio, target, at_least=True):
    met = ratio >= target if at_least else ratio <= target
    print(
        f"{name}: {ratio:.2f} (target: at {'least' if at_least else 'most'} {target}) {'met' if met else 'MISSED'}"
    )
