"""Many runs of one model: scenarios, fronts, alternatives, uncertainty and sensitivity."""
