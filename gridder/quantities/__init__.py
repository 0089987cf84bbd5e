"""Arrays and units."""
