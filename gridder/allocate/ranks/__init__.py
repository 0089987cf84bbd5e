"""Inventories of higher rank, which replace others in their territories."""
