"""Fits the judge's weights to the history of public repositories, and measures the result."""
