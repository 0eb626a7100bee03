"""The solver, and the estimates, intervals and tests that rest on it."""
