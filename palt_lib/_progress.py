"""A progress bar that appears only once a run proves long."""

import os
import sys

from tqdm import tqdm as Progress

_PATIENCE_SECONDS = 3.0


def progress_bar(total: int, unit: str, show: bool | None) -> Progress:
    """With `show` None the bar waits a few seconds, and stays off the web book's pages."""
    if show is None and os.environ.get("PALT_WEB_EDITION") == "1":
        show = False
    return Progress(
        total=total,
        unit=f" {unit}",
        disable=show is False,
        delay=0 if show else _PATIENCE_SECONDS,
        leave=bool(show),
        file=sys.stderr,
    )
