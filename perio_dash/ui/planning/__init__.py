"""Pages that need no study: planning a day, and teaching."""
