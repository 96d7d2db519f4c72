"""What the writers share: fitting an instance to a format, and making text in batches."""
