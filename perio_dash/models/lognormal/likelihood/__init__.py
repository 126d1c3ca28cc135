"""The compiled twin of the likelihood, with true depth and the classes integrated out."""
