"""Where: surrogates, and each source's share of each cell."""
