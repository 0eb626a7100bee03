"""Figures of life tests, in one style. Importing this changes no Matplotlib setting."""

from ._style import area, line, points, use_style
from ._timeline import timeline

__all__ = ["area", "line", "points", "timeline", "use_style"]
