"""To come."""


class Rankings:
    """To come."""


def rank_many() -> None:
    """To come.

    Raises:
        InputError: To come.
    """
    raise NotImplementedError
