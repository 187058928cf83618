"""What readings say of a unit's true level and its own speed."""
