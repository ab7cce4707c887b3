"""Model kinds. Each is one folder and a line in the registry."""
