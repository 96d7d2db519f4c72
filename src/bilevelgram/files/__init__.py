"""Paths in and out: choosing the format, finding companion files, writing atomically."""
