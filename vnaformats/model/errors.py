"""What can go wrong when data changes its form."""


class ConversionError(ValueError):
    """The target cannot state what the numbers mean, or cannot hold this kind of data."""


class LossWarning(UserWarning):
    """Information was dropped because the target has no place for it."""


class Doubt(str):
    """An entry in a list of losses that is no loss: a whole sentence that says what was assumed."""
