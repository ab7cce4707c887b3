"""Folders, databases and tables that do not fit in memory."""
