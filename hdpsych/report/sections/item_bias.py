from hdpsych.report.sections.models import MOST_EXPLAINED as MOST_EXPLAINED  # SHIM
from hdpsych.report.sections.models import advice as advice  # SHIM
from hdpsych.report.sections.models import group_name as group_name  # SHIM
from hdpsych.report.sections.models import item_name as item_name  # SHIM
