"""Only for unpickling: models of earlier releases hold their names and their graph in a class of this name."""


class Network:
    """`RobustGraph.__setstate__` takes what it needs from it."""
