"""To come."""


def plot_timeline() -> None:
    """To come.

    Raises:
        InputError: To come.
    """
    raise NotImplementedError
