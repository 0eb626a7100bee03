"""Accelerated life testing: fit, simulate and plan constant-stress and step-stress tests."""

import lazy_loader

# The public names are listed in __init__.pyi. Each loads on first use, so that
# importing the package costs neither SymPy, Matplotlib nor ipywidgets.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

__version__ = "0.1.0"
