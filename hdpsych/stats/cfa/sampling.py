from hdpsych.stats.factor.engine.moments import pairs_of as pairs_of  # SHIM
from hdpsych.stats.factor.engine.sandwich import unit_blocks  # SHIM

person_blocks = unit_blocks  # SHIM
