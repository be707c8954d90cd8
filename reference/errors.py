"""The library's own exception."""


class ChainError(ValueError):
    """A description that is not a serial arm, or an arm that lacks what a computation needs."""
