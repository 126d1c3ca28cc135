"""Fitting and comparing, with the cache: what the dashboard, the command line and the API all call."""
