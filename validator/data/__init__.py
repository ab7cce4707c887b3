"""Files and DataFrames to typed tables, and the expression language that prepares them."""
