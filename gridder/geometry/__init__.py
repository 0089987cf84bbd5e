"""Grids, projections and regions, and how much of a shape lies in each cell."""
