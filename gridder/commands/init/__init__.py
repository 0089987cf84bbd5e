"""``gridder init``: telling what files are, and writing a case for them."""
