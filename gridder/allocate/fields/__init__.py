"""Gridded inventories and fires: from their patterns to rows that have cells of their own."""
