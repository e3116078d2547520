"""Direct and decomposed solving, and diagnosis. Knows dimensions and matrices, no component type."""
