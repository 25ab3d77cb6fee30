"""Taking figures in turns, and wording them."""

import math
import time
from dataclasses import dataclass


def interleaved(contenders, rounds):
    """Each contender's results, by name. The order turns round, so that a slow spell of the machine hits all alike."""
    names, results = list(contenders), {name: [] for name in contenders}
    for _round in range(rounds):
        for name in names:
            results[name].append(contenders[name]())
        names.reverse()
    return results


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def percentile(values, rank):
    return sorted(values)[math.ceil(len(values) * rank / 100) - 1]


def figure(label, value, unit=""):
    digits = 0 if abs(value) >= 100 or isinstance(value, int) else 1 if abs(value) >= 10 else 2
    return f"{label:<66}{value:>11,.{digits}f} {unit}".rstrip()


@dataclass(frozen=True)
class Target:
    bound: float
    unit: str
    at_least: bool = False

    def judge(self, label, value):
        met = value >= self.bound if self.at_least else value <= self.bound
        wanted = f"at {'least' if self.at_least else 'most'} {self.bound:g}"
        return f"{figure(label, value, self.unit):<90}{'met' if met else 'MISSED'} ({wanted})"
