"""A pool of layouts that have been packed before."""


class Layouts:
    """Pass one pool to many calls of `pack`, on one thread."""
