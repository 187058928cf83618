"""The criteria that components are ranked on."""
