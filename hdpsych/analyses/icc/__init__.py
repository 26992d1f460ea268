"""Agreement between raters, informants or occasions."""
