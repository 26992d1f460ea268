from hdpsych.results.catalogue.validity.validity import Hypothesis as Hypothesis  # SHIM
