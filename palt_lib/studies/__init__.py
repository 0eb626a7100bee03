"""Monte Carlo studies and the planning of tests."""
