"""# SHIM"""

from hdpsych.stats.categories import linked_sets as linked_sets  # SHIM
