"""The static figures. They use only matplotlib's object API, and never pyplot or its global state."""
