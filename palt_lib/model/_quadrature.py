"""A fixed tanh-sinh rule, which copes with a density that is infinite at an end."""

import numpy as np
from scipy import special

from .._types import Floats


def unit_interval_rule(spacing: float = 1 / 8, reach: float = 4.0) -> tuple[Floats, Floats]:
    """Nodes and weights for integrals over (0, 1]."""
    grid = np.arange(-reach, min(reach, 3.2), spacing)
    logits = np.pi * np.sinh(grid)
    nodes = special.expit(logits)
    return nodes, spacing * np.pi * np.cosh(grid) * nodes * special.expit(-logits)
