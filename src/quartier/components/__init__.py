"""The built-in component types, one module each, and the search for plug-ins."""
