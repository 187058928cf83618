"""The workbench: a local web page from which a planning meeting is run."""
