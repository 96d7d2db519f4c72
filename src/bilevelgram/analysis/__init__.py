"""Questions about an instance that has been read."""
