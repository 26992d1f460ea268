"""One study on many samples: which they are, running each, and the summary across them."""
