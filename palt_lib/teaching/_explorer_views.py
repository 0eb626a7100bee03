"""The two forms of an explorer: a live widget, and HTML with every frame rendered ahead."""

import base64
import functools
import itertools
import json
import math
from html import escape
from typing import TYPE_CHECKING, Any

from ..plots._style import RC
from ._camera import Camera

if TYPE_CHECKING:
    from ipywidgets import VBox

    from ._explorer import Control, Explorer

# At about 20 KB a frame, more than this would make a page of over 3 MB.
MAX_FRAMES = 120

_STYLE = """<style>
.palt-explorer label {display: flex; flex-wrap: wrap; align-items: center; gap: 0 .75em;
  margin: 0 0 .4em}
.palt-explorer label span {flex: 0 1 16em}
.palt-explorer input {flex: 1 1 9em; max-width: 20em; min-height: 1.75em; accent-color: #0072B2}
.palt-explorer output {flex: 0 0 6.5em; font-weight: 600; font-variant-numeric: tabular-nums}
</style>"""

# The frames are in the order of itertools.product: the last slider varies fastest.
_SCRIPT = """<script>(() => {
  const root = document.currentScript.parentElement;
  const {captions, frames} = JSON.parse(root.querySelector("script[type]").textContent);
  root.addEventListener("input", () => {
    let frame = 0;
    root.querySelectorAll("input").forEach((slider, k) => {
      const caption = captions[k][slider.valueAsNumber];
      slider.setAttribute("aria-valuetext", caption);
      slider.nextElementSibling.textContent = caption;
      frame = frame * captions[k].length + slider.valueAsNumber;
    });
    root.querySelector("img").src = frames[frame];
  });
})();</script>"""


def web_page(explorer: "Explorer") -> str:
    controls = list(explorer.controls.values())
    count = math.prod(len(control.values) for control in controls)
    if count > MAX_FRAMES:
        raise ValueError(
            f"This explorer has {count} settings, and a web page holds at most {MAX_FRAMES}. "
            "Give its controls fewer values, or use it live in Jupyter."
        )
    settings = list(itertools.product(*(control.values for control in controls)))
    camera = Camera()
    frames = [_frame(explorer, values, camera) for values in settings]
    first = frames[settings.index(tuple(explorer.start.values()))]
    payload = json.dumps({"captions": [c.captions for c in controls], "frames": frames})
    payload = payload.replace("<", "\\u003c")  # so that no caption can close the script
    return "\n".join(
        [
            '<div class="palt-explorer">',
            _STYLE,
            *map(_range_input, controls),
            _image(explorer, first),
            f'<script type="application/json">{payload}</script>',
            _SCRIPT,
            "</div>",
        ]
    )


def live_widget(explorer: "Explorer") -> "VBox":
    import ipywidgets as widgets

    sliders = [
        widgets.SelectionSlider(
            options=list(zip(control.captions, control.values, strict=True)),
            index=control.values.index(control.start),
            description=control.label,
            style={"description_width": "17em"},
            layout={"width": "42em", "max_width": "98%"},
        )
        for control in explorer.controls.values()
    ]

    camera = Camera()

    @functools.lru_cache(maxsize=MAX_FRAMES)
    def picture(stops: tuple[int, ...]) -> str:
        values = tuple(c.values[i] for c, i in zip(explorer.controls.values(), stops, strict=True))
        return _image(explorer, _frame(explorer, values, camera))

    # Drawn outside any callback, so that an error here stops the cell.
    view = widgets.HTML(picture(tuple(slider.index for slider in sliders)))

    def redraw(_change: object) -> None:
        try:
            view.value = picture(tuple(slider.index for slider in sliders))
        except Exception as error:
            # Jupyter sends a callback's error to its log, and would leave a stale figure up.
            view.value = f'<pre role="alert">{escape(f"{type(error).__name__}: {error}")}</pre>'
            raise

    for slider in sliders:
        slider.observe(redraw, names="index")
    return widgets.VBox([*sliders, view])


def _frame(explorer: "Explorer", values: tuple[Any, ...], camera: Camera) -> str:
    png = camera.png(explorer.figure(**dict(zip(explorer.controls, values, strict=True))))
    return "data:image/png;base64," + base64.b64encode(png).decode("ascii")


def _image(explorer: "Explorer", source: str) -> str:
    width, height = (round(inches * RC["figure.dpi"]) for inches in explorer.size)
    return (
        f'<img alt="{escape(explorer.alt)}" width="{width}" height="{height}" '
        f'style="max-width: 100%; height: auto" src="{source}">'
    )


def _range_input(control: "Control") -> str:
    stop = control.values.index(control.start)
    label, caption = escape(control.label), escape(control.captions[stop])
    # Without autocomplete="off", a reload restores the slider but not its frame.
    return (
        f"<label><span>{label}</span>"
        f'<input type="range" min="0" max="{len(control.values) - 1}" step="1" value="{stop}" '
        f'aria-label="{label}" aria-valuetext="{caption}" autocomplete="off">'
        f"<output>{caption}</output></label>"
    )
