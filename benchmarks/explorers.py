"""Whether a slider waits for the statistics or for Matplotlib."""

import sys
from dataclasses import replace

from palt_lib.teaching._explorer import EXPLORERS, Explorer

from ._timing import Row, cpu_seconds, duration


def run() -> list[Row]:
    return [_compare(name, explorer) for name, explorer in EXPLORERS.everything().items()]


def _compare(name: str, explorer: Explorer) -> Row:
    """At the starting position, on the first visit: some explorers remember their results."""
    caches = [
        value
        for value in vars(sys.modules[explorer.compute.__module__]).values()
        if hasattr(value, "cache_clear")
    ]

    def compute() -> object:
        for cache in caches:
            cache.cache_clear()
        return explorer.compute(**explorer.start)

    result = compute()
    draw = replace(explorer, compute=lambda **_: result).png
    computing, drawing = cpu_seconds(compute, draw, rounds=3)
    return Row(
        f"Explorer {name}",
        "drawing its figure",
        duration(computing),
        duration(drawing),
        drawing / computing,
        at_least=1,
    )
