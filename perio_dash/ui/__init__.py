"""The pieces that the dashboard's pages arrange."""
