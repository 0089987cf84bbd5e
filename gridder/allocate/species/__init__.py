"""As what: mechanisms and speciation profiles."""
