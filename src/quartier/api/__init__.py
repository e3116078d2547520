"""The Python interface: load a model, formulate it, solve it, open results."""
