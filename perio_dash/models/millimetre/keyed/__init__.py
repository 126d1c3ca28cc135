"""Model 5 beside an answer key. True depth is known, so each student's errors are simply counted."""
