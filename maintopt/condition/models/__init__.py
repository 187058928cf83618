"""A file for each model, and what they are declared with. catalogue.py registers them."""
