"""Benders decomposition by time: capacities in a master problem, operation in one small program a week."""
