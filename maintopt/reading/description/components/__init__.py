"""The asset register, with its inspections, failure records and actions."""
