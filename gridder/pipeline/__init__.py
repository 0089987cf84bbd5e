"""A run, from a case to a finished output folder. Start at ``steps``."""
