"""From a document and its tables to a validated description."""
