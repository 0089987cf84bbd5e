"""``gridder map``: municipal maps straight from a table."""
