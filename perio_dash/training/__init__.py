"""Verdicts, findings in words, and study planning."""
