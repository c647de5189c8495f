"""To come."""


def backup() -> None:
    """To come.

    Raises:
        InputError: To come.
    """
    raise NotImplementedError


def restore() -> None:
    """To come.

    Raises:
        InputError: To come.
    """
    raise NotImplementedError
