"""The functions that an Open-PSA expression may use, and their values in a random draw."""
