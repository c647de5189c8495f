"""Utilities for every layer: threads, downloads, folders, kernels and checks. None of them depends on graphs."""
