"""Data rules, run by pandera (rows) and Great Expectations (whole tables)."""
