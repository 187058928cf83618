"""Every form of structure to one gate graph, split into modules and compiled to a circuit."""
