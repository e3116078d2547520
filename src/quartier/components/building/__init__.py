"""Building types: which envelope and equipment their buildings have in each year."""
