"""What a run answers for: every finding, and every tonne."""
