"""The standard formula, own funds and the ORSA."""
