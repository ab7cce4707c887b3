"""What is done with a finished run: compare, verify, sign and pack."""
