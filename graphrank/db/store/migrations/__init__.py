"""Upgrades from format versions 1 and 2. No other part of the store knows those versions."""
