"""The result file: collecting, verifying, storing and summarising a plan."""
