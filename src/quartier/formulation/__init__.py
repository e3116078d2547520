"""What components build on: balances, capacity and vintages, indicators and constraints."""
