"""One budget across many systems."""
