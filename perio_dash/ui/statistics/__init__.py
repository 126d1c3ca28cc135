"""The Model, Comparison and Diagnostics pages."""
