"""Whether a fit can be trusted: convergence, model checks and cautions."""
