"""How high: stacks, plumes and layers."""
