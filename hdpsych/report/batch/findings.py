from hdpsych.report.batch.build import batch_findings as batch_findings  # SHIM
