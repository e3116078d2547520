"""What a town can supply itself: sun, wind, biomass and heat (RE³ASON chapter 4; Heat2Q table 21)."""
