"""# SHIM"""

from hdpsych.analyses.irt.calibration import check_linked as check_linked  # SHIM
