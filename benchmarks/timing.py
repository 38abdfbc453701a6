"""Timing of calls and of whole processes."""

import os
import platform
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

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


class Cost(NamedTuple):
    """Seconds on the clock and of all processors, and the greatest resident memory in MB."""

    wall: float
    processor: float
    memory: float = 0.0

    def __str__(self):
        memory = f", {self.memory:.0f} MB" if self.memory else ""
        return f"{self.wall:.2f} s ({self.processor:.2f} s of processor{memory})"


def cost_of_call(call):
    wall, processor = time.perf_counter(), time.process_time()
    call()
    return Cost(time.perf_counter() - wall, time.process_time() - processor)


def cost_of_process(command):
    """Processor time and memory are sampled every 10 ms."""
    start, processor, peak = time.perf_counter(), 0.0, 0
    process = psutil.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            processor, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.01)
    if process.wait():
        sys.exit(f"failed: {command}")
    return Cost(time.perf_counter() - start, processor, peak / 1e6)


def in_turn(measure, jobs, repeats=3):
    """The median cost of each job. They take turns, so that a busy spell slows all alike."""
    rounds = [[measure(job) for job in jobs] for _ in range(repeats)]
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def whole_process(command, repeats=3):
    """Median seconds and resident memory in MB."""
    (cost,) = in_turn(cost_of_process, [command], repeats)
    return cost.wall, cost.memory


def cavitygeo_command(*arguments):
    return [sys.executable, "-m", "cavitygeo", *arguments]


def verdict(name, ratio, target, at_least=True):
    met = ratio >= target if at_least else ratio <= target
    print(
        f"{name}: {ratio:.2f} (target: at {'least' if at_least else 'most'} {target}) {'met' if met else 'MISSED'}"
    )
