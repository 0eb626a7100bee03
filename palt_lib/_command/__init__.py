"""The parts of the `palt` command."""
