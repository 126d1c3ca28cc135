"""The Report cards page."""
