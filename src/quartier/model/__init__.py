"""The validated, immutable model: values, time, years and scenarios."""
