"""Turn a run of similar figures into small PNG images, quickly."""

import io
from collections.abc import Hashable

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from ..plots._style import RC

_PALETTE_SIZE = 128


class Camera:
    """Renders figures, laying out only the first of those that are framed alike.

    Layout is half of a frame's cost, and sharing it also keeps the axes from jumping.
    """

    def __init__(self) -> None:
        self._layouts: dict[Hashable, list[Bbox]] = {}

    def png(self, figure: Figure) -> bytes:
        framing = _framing(figure)
        if framing in self._layouts:
            figure.set_layout_engine("none")
            for ax, position in zip(figure.axes, self._layouts[framing], strict=True):
                ax.set_position(position)
        canvas = FigureCanvasAgg(figure)
        with mpl.rc_context(RC):
            canvas.draw()
        if framing is not None:
            self._layouts[framing] = [ax.get_position(original=True) for ax in figure.axes]
        pixels = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
        return _small_png(pixels)


def _framing(figure: Figure) -> Hashable | None:
    """What decides the margins; None if the layout must place more than axes."""
    if figure.texts or figure.legends or figure.subfigs:
        return None
    framing = []
    for ax in figure.axes:
        legend = ax.get_legend()
        titles = [ax.get_title(side) for side in ("left", "center", "right")]
        framing.append(
            (
                ax.get_xlim() + ax.get_ylim(),
                (ax.get_xscale(), ax.get_yscale(), ax.get_xlabel(), ax.get_ylabel()),
                max(len(title.splitlines()) for title in titles),
                tuple(len(text.get_text()) for text in legend.get_texts()) if legend else None,
            )
        )
    return tuple(framing)


def _small_png(pixels: Image.Image) -> bytes:
    # A palette makes the file about a third of the size.
    image = pixels.convert("RGB").quantize(_PALETTE_SIZE, Image.Quantize.FASTOCTREE)
    palette = image.getpalette() or []
    for first in range(0, len(palette), 3):
        # Quantising averages the white background with its neighbours.
        if min(palette[first : first + 3]) >= 250:
            palette[first : first + 3] = [255, 255, 255]
    image.putpalette(palette)
    file = io.BytesIO()
    image.save(file, "png")
    return file.getvalue()
