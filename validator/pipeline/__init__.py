"""The flow from a study to its files."""
