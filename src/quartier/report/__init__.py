"""Plots, the report and tables for other programs."""
