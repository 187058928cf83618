"""Scenario files and XML as nested values, and the tables that a scenario names."""
