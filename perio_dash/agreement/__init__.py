"""Agreement indices, from readings or from a simulator's settings. No sampling."""
