"""The calibrated score, its baselines, and the evaluation on held-out pairs. docs/score.md has the method."""
