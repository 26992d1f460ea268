"""# SHIM"""

from hdpsych.stats.inference.multiple_tests import widening as widening  # SHIM
from hdpsych.stats.irt.item_fit import correlation_range as correlation_range  # SHIM
