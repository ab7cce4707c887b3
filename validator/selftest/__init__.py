"""Evidence that the product finds faults, and reproduces published values."""
