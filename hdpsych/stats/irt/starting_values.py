"""# SHIM"""

from hdpsych.stats.irt.calibration import starting_bank as starting_bank  # SHIM
