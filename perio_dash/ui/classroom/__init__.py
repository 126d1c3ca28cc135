"""A class against its answer key."""
