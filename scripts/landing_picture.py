"""Draw the picture of the book's landing page: python scripts/landing_picture.py"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import palt_lib as palt
from palt_lib import plots

PICTURE = Path(__file__).parents[1] / "book" / "_static" / "landing.png"
SCALE, ACCELERATION, CHANGE, END = 8.0, 4.0, 4.0, 6.0


def simulated_test() -> palt.LifeData:
    cool = np.random.default_rng(1).rayleigh(SCALE, 60)
    lives = np.where(cool <= CHANGE, cool, CHANGE + (cool - CHANGE) / ACCELERATION)
    steps = palt.Steps([CHANGE], levels=[40, 65])
    return palt.LifeData(np.minimum(lives, END), lives <= END, stress=steps, time_unit="1,000 h")


def main() -> None:
    data = simulated_test()
    time = np.linspace(0.1, 24, 80)
    reliability = palt.fit(palt.Model("rayleigh"), data).reliability(time, stress=40)

    plots.use_style()
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.5))
    plots.timeline(data, ax=left)
    for label, level in zip(left.texts, data.stress.levels, strict=True):
        label.set_text(f"{level:g} °C")
    band = plots.area("fit", label="95% bounds")
    right.fill_between(time, 1 - reliability.upper, 1 - reliability.lower, **band)
    right.plot(time, 1 - reliability.estimate, **plots.line("fit", label="estimate"))
    right.plot(time, stats.rayleigh.cdf(time, scale=SCALE), **plots.line("truth", label="truth"))
    right.axvline(END, **plots.line("guide", label="end of the test"))
    right.set(xlim=(0, 24), ylim=(0, 1), xlabel="Time (1,000 h)", ylabel="Share failed at 40 °C")
    right.legend(loc="lower right")
    figure.savefig(PICTURE, dpi=180)


if __name__ == "__main__":
    main()
