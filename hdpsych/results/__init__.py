"""Facts, notices and figure series: all that an analysis leaves behind, and all that a report reads."""
