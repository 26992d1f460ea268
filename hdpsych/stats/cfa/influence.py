from hdpsych.stats.factor.influence import influence as influence  # SHIM
