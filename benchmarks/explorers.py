"""Whether a slider waits for the statistics or for Matplotlib."""

from functools import partial

from palt_lib.teaching._explorer import EXPLORERS, Explorer

from ._timing import Row, cpu_seconds, duration


def run() -> list[Row]:
    return [_compare(name, explorer) for name, explorer in EXPLORERS.everything().items()]


def _compare(name: str, explorer: Explorer) -> Row:
    """At the starting position. Drawing costs a whole frame less the computation."""
    computing, frame = cpu_seconds(
        partial(explorer.compute, **explorer.start), explorer.png, rounds=3
    )
    drawing = frame - computing
    return Row(
        f"Explorer {name}",
        "drawing its figure",
        duration(computing),
        duration(drawing),
        drawing / computing,
        at_least=1,
    )
