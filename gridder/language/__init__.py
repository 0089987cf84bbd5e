"""Words: the messages that users read, and comparing what they type."""
