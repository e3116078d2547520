"""Figures that follow from results: statistics and economics."""
