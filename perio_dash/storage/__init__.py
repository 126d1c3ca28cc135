"""Saved work and cached fits."""
