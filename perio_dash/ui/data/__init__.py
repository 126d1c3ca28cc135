"""Getting a study: the start page, loading files and simulating."""
