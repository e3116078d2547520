"""OpenStreetMap extracts, as points, lines and areas with their tags."""
