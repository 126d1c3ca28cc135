"""Bias under a fit: along true depth, and as classes of sites."""
