"""Where, when, as what and how high each tonne is emitted. Start at ``four_factors``."""
