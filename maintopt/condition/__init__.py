"""Models of wear and failure, and each component's reliability for the mission."""
