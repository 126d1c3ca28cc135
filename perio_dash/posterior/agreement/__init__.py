"""Agreement under a fit: in a repeat of the study, and in the long run."""
