"""Models 0–4: log-normal depths, read with noise and bias in proportion. Start with `equations`."""
