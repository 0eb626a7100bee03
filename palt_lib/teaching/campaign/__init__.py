"""The test campaign: a hidden product, a budget, a deadline and a decision."""

from ._campaign import Campaign

__all__ = ["Campaign"]
