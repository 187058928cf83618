"""Models fitted by maximum likelihood to failure records and inspection readings."""
