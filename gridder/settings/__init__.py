"""The sections of a case file as typed, validated values."""
