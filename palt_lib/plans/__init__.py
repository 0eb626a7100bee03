"""Test plans, censoring schemes and simulation."""
