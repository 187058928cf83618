"""Standby, proof tests, common causes, capacity and parts, as independent events of a structure."""
