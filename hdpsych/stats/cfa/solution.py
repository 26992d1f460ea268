from hdpsych.stats.factor.cfa.solution import Solution as Solution  # SHIM
