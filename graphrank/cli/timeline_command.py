"""The timeline command."""


def timeline() -> None:
    """To come.

    Example: graphrank timeline
    """
    raise NotImplementedError
