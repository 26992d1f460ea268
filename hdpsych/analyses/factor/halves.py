from hdpsych.analyses.factor.pools import in_half as in_half  # SHIM
