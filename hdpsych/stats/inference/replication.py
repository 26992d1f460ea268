"""SHIM"""

from hdpsych.stats.inference.pooling import congruence as congruence  # SHIM
from hdpsych.stats.inference.pooling import difference as difference  # SHIM
