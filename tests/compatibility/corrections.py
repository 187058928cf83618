"""Results that a release got wrong, and that have been corrected since."""

# Each has a pattern of commands, a pattern of paths in their JSON, and what was wrong.
CORRECTED: list[tuple[str, str, str]] = []
