"""The heavy work that follows sampling."""
