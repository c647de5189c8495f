"""To come."""


def plot_comparison() -> None:
    """To come.

    Raises:
        InputError: To come.
    """
    raise NotImplementedError
