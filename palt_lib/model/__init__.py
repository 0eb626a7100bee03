"""Distributions, life-stress relations and the likelihood."""
