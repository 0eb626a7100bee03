"""One look for each kind of thing that a figure shows. Importing this changes no setting."""

from typing import Any, NamedTuple

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes


class _Look(NamedTuple):
    color: str
    marker: str
    linestyle: Any
    hatch: str = ""
    hollow: bool = False


# Okabe and Ito's colours, which stay distinct under colour blindness. Every look also has a
# marker and a dash pattern, so a figure survives being printed in grey.
_LOOKS = {
    "failure": _Look("#D55E00", "X", "-"),
    "survivor": _Look("#007A5A", ">", ":", "..", hollow=True),
    "truth": _Look("#000000", "*", "--", "\\\\"),
    "fit": _Look("#0072B2", "o", "-"),
    "printed": _Look("#A8508A", "s", "-.", "//", hollow=True),
    "guide": _Look("#707070", "|", ":"),
}
_SERIES = (
    _Look("#332288", "D", "-"),
    _Look("#C98500", "^", (0, (4, 1.5)), "//"),
    _Look("#2F9C8C", "v", (0, (1, 1.2)), ".."),
    _Look("#882255", "P", (0, (5, 1.5, 1, 1.5)), "xx"),
    _Look("#3D9BD1", "p", (0, (8, 2)), "\\\\"),
    _Look("#7D7D22", "<", (0, (4, 1.2, 1, 1.2, 1, 1.2)), "--"),
)

FIGURE_SIZE = (7.0, 3.6)
_GRID_COLOR = "#E6E6E6"

RC: dict[Any, Any] = {
    "figure.figsize": FIGURE_SIZE,
    "figure.dpi": 110,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(
        color=[look.color for look in _SERIES], linestyle=[look.linestyle for look in _SERIES]
    ),
    "grid.color": _GRID_COLOR,
    "legend.fontsize": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
}


def use_style() -> None:
    """Give every later Matplotlib figure the book's size, fonts and grid.

    This is the only function of the package that changes Matplotlib's settings.
    """
    mpl.rcParams.update(RC)


def line(role: str | int, **overrides: Any) -> dict[str, Any]:
    """Return the keywords that draw a curve in the look of `role`.

    Parameters
    ----------
    role : str or int
        ``"failure"``, ``"survivor"``, ``"truth"``, ``"fit"``, ``"printed"`` (a paper's value)
        or ``"guide"`` (a change time, a nominal level). The numbers 0, 1, 2, ... are the looks
        of causes, stress levels or methods.
    **overrides
        Keywords to add or replace, such as ``label``.

    Examples
    --------
    >>> import palt_lib as palt
    >>> palt.plots.line("truth")["linestyle"]
    '--'
    """
    look = _look(role)
    width = 1.2 if role == "guide" else 1.8
    return {"color": look.color, "linestyle": look.linestyle, "linewidth": width, **overrides}


def points(role: str | int, **overrides: Any) -> dict[str, Any]:
    """Return the keywords with which ``plot`` or ``errorbar`` draws markers; see `line`."""
    look = _look(role)
    return {
        "color": look.color,
        "marker": look.marker,
        "linestyle": "none",
        "markersize": 9 if look.marker == "*" else 6,
        "markerfacecolor": "white" if look.hollow else look.color,
        "markeredgewidth": 1.2 if look.hollow or role == "guide" else 0.3,
        **overrides,
    }


def area(role: str | int, **overrides: Any) -> dict[str, Any]:
    """Return the keywords for ``fill_between``, ``bar`` or ``hist``; see `line`."""
    look = _look(role)
    return {
        "facecolor": (look.color, 0.2),
        "edgecolor": (look.color, 0.6),
        "linewidth": 0.6,
        "hatch": look.hatch or None,
        **overrides,
    }


def _look(role: str | int) -> _Look:
    if not isinstance(role, str):
        # Past the palette's end, shift the markers so that no two series are drawn alike.
        lap, place = divmod(role, len(_SERIES))
        return _SERIES[place]._replace(marker=_SERIES[(place + lap) % len(_SERIES)].marker)
    if role not in _LOOKS:
        raise ValueError(f"There is no look {role!r}. Use one of {list(_LOOKS)}, or 0, 1, 2, ...")
    return _LOOKS[role]


def plain_text(label: object, *, limit: int = 60) -> str:
    """Return a label from a file in a form that Matplotlib draws literally, on one line."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(label)).split())
    if len(text) > limit:
        text = text[: limit - 1] + "…"
    # A legend leaves out any label that starts with an underscore.
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def time_label(unit: str | None) -> str:
    """Return the label of a time axis."""
    return f"Time ({plain_text(unit)})" if unit else "Time"


def axes(ax: Axes | None = None, *, size: tuple[float, float] = FIGURE_SIZE) -> Axes:
    """Return `ax`, or else the axes of a new pyplot figure in the book's style."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    # The figure is made outside rc_context, which would undo a notebook's first
    # activation of its inline backend.
    _, new = plt.subplots(figsize=size, layout="constrained", facecolor="white")
    new.spines[["top", "right"]].set_visible(False)
    new.grid(color=_GRID_COLOR)
    new.set_axisbelow(True)
    return new
