"""One look for results that are shown inside widgets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

# Jupyter styles the tables of a cell's output, but not those inside a widget.
_STYLE = """<style>
.palt-panel table {border-collapse: collapse; line-height: 1.6}
.palt-panel th, .palt-panel td {padding: 0 .7em; text-align: right}
.palt-panel p {line-height: 1.5; margin: .5em 0}
.palt-panel small {font-size: 100%}
</style>"""


def styled_box(children: Sequence[Any]) -> Any:
    """A column of widgets, ending in the style sheet for the tables and notes among them."""
    import ipywidgets as widgets

    return widgets.VBox([*children, widgets.HTML(_STYLE)]).add_class("palt-panel")
