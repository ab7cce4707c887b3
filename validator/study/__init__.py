"""The study: its keys, and the files that it names."""
