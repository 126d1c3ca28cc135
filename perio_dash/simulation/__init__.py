"""Simulated studies, and their exact agreement."""
