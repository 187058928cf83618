"""The exact method for modules that are too large to list: branch and bound."""
