"""Compiling kernels, their arithmetic, and statistics of draws. Nothing here knows a model."""
