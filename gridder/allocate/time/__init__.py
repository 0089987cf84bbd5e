"""When: time profiles and time zones."""
