"""From what a reader found to a Graph: its ids and weights, the check on each guess, and the account."""
