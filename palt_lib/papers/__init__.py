"""Five papers on Rayleigh lifetimes: their symbols, their designs and their printed values.

Each paper is a module with the same names: ``model``, ``symbols``, ``truth``, ``plan``,
``designs``, ``printed``, ``credit`` and ``rerun``. `ledger` holds every printed simulation
value beside ours, and `reproduce` computes it again.
"""

from . import almarashi, anwar_islam, chandra_khan, ebrahim_al_masri, el_shahat
from ._layout import side_by_side
from ._ledger import ledger, names, overview, reproduce

__all__ = [
    "almarashi",
    "anwar_islam",
    "chandra_khan",
    "ebrahim_al_masri",
    "el_shahat",
    "ledger",
    "names",
    "overview",
    "reproduce",
    "side_by_side",
]
