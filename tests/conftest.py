"""Settings that every test shares."""

import os

# No test may open a window.
os.environ.setdefault("MPLBACKEND", "Agg")
