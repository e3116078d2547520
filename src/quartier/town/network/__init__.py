"""Heat networks: from streets, consumers and sources to routes, sizes and costs."""
