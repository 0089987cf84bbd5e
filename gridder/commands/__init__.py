"""What the commands other than ``run`` and ``check`` do. ``cli`` only parses and prints."""
