"""Timing us beside a peer, and reporting the ratio."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Work = Callable[[], Any]


@dataclass(frozen=True)
class Result:
    """One measured figure and the bound that it should meet."""

    title: str
    ours: float
    peer: str
    theirs: float
    target: float
    at_most: bool = False
    """Whether the figure is our time over theirs, in place of our speed over theirs."""
    is_memory: bool = False
    """Whether the two are megabytes, not seconds."""

    def __str__(self) -> str:
        ratio = self.ours / self.theirs if self.at_most else self.theirs / self.ours
        met = ratio <= self.target if self.at_most else ratio >= self.target
        figure = f"{ratio:8,.2f}x {'the size' if self.is_memory else 'the time' if self.at_most else 'as fast '}"
        show = "{:.0f} MB".format if self.is_memory else duration
        bound = f"{'<=' if self.at_most else '>='} {self.target:,.3g}".replace("1e+03", "1,000")
        times = f"{show(self.ours)} against {show(self.theirs)} for {self.peer}"
        return f"{self.title:36}{figure}  {bound:9}{'met ' if met else 'MISS'}  {times}"


def duration(seconds: float) -> str:
    """Three digits and a unit."""
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "us")
    return f"{seconds * scale:.3g} {unit}"


def race(entrants: Mapping[str, Work], rounds: int, calls: int = 1, same: bool = True) -> dict[str, float]:
    """The best time per call of each entrant. They take turns, so that noise falls on all alike.

    A first, untimed round warms the caches and, with `same`, checks that all return what the first does.
    """
    answers = {name: work() for name, work in entrants.items()}
    for name, answer in answers.items():
        if same and answer != next(iter(answers.values())):
            raise AssertionError(f"{name} gives another result")
    best = dict.fromkeys(entrants, float("inf"))
    for _ in range(rounds):
        for name, work in entrants.items():
            start = time.perf_counter()
            for _ in range(calls):
                work()
            best[name] = min(best[name], (time.perf_counter() - start) / calls)
    return best


def against(
    title: str, ours: Work, peers: Mapping[str, Work], target: float, rounds: int, calls: int = 1, at_most: bool = False
) -> Result:
    """Race `ours` against the peers, and compare it with the fastest."""
    times = race({"pathgraph": ours, **peers}, rounds, calls)
    fastest = min(peers, key=times.__getitem__)
    return Result(title, times["pathgraph"], fastest, times[fastest], target, at_most)
