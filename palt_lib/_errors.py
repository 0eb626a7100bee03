"""The two errors that the package raises on purpose."""


class DataError(ValueError):
    """The data, or a description of the test, cannot be used as given."""


class NoEstimateError(ValueError):
    """The data are valid, but the estimate that was asked for does not exist."""
