"""The computer that a run is on: its files, its cache, its limits and its workers."""
