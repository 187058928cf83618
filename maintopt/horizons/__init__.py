"""Plans for several stops ahead."""
