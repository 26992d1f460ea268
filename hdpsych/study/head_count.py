from hdpsych.study.privacy import known_people as known_people  # SHIM
from hdpsych.study.privacy import people_of as people_of  # SHIM
from hdpsych.study.privacy import person_columns as person_columns  # SHIM
from hdpsych.study.privacy import rules_for as rules_for  # SHIM
