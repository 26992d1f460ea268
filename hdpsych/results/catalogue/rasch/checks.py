from hdpsych.results.catalogue.rasch.rasch import MEAN_SQUARE_LIMITS as MEAN_SQUARE_LIMITS  # SHIM
