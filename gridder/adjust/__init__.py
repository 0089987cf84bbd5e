"""Changing a placed inventory: the case's rules, and pollutants derived from others."""
