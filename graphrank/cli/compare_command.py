"""The compare command."""


def compare() -> None:
    """To come.

    Example: graphrank compare
    """
    raise NotImplementedError
