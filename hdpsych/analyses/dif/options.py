"""# SHIM"""

from hdpsych.results.catalogue.dif.dif import DifRule as DifRule  # SHIM
