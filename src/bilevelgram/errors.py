"""The base of our errors. It stands below every package, since each raises some of its own."""


class BilevelgramError(Exception):
    """The base of bilevelgram's own errors."""
