"""To come."""


class Timeline:
    """To come."""
