"""One writer per format. Each sets the same neutral document and knows nothing of the analyses."""
