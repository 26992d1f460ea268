from hdpsych.report.sections.models import MOST_ROWS as MOST_ROWS  # SHIM
from hdpsych.report.sections.models import to_supplement as to_supplement  # SHIM
