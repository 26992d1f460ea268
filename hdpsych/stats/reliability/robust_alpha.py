from hdpsych.stats.reliability.alpha import robust_consistency as robust_consistency  # SHIM
from hdpsych.stats.reliability.alpha import skewed_interval as skewed_interval  # SHIM
