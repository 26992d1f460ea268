"""# SHIM"""

from hdpsych.stats.irt.scores import normalised as normalised  # SHIM
