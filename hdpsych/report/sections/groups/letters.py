from hdpsych.report.sections.groups.groups import compact_letters as compact_letters  # SHIM
