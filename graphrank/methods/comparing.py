"""To come."""


class Comparison:
    """To come."""


def compare() -> None:
    """To come.

    Raises:
        InputError: To come.
    """
    raise NotImplementedError
