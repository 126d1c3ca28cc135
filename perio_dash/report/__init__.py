"""Reports as HTML, PDF and Excel."""
