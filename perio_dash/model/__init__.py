"""Which model, which priors, and the likelihood."""
