"""What can go wrong when data changes its form."""


class ConversionError(ValueError):
    """The target cannot state what the numbers mean, or cannot hold this kind of data."""


class LossWarning(UserWarning):
    """Information was dropped because the target has no place for it."""
