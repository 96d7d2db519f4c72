"""One module for each command. They import NumPy and Lark only when they run."""
