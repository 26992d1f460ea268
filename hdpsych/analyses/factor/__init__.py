"""Factor models: exploratory, confirmatory, and across groups."""
