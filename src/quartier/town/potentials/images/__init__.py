"""What aerial images show of roofs: ridges, obstacles and modules."""
