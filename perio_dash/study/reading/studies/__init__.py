"""From each measure's readings to a study: the whole chart, and its rounds."""
