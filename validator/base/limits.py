"""Limits on input. They stand well above real use, so that a damaged file fails fast."""

MIB = 2**20

DOCUMENT_BYTES = 2 * MIB
DOCUMENT_DEPTH = 40
DOCUMENT_NODES = 200_000

DATA_FILE_BYTES = 4096 * MIB
COLUMNS = 5_000
WORKBOOK_CELLS = 50_000_000
# A file may unpack to this multiple of its size, and always to the allowance.
UNPACK_RATIO = 200
UNPACK_ALLOWANCE_BYTES = 256 * MIB

EXPRESSION_CHARACTERS = 4_000
EXPRESSION_DEPTH = 50

# Failing rows kept per rule, for the results and the workbook. Counts are always exact.
FAILING_ROWS = 1_000

# A table with more rows, or a text file with more bytes, is streamed in batches.
MEMORY_ROWS = 2_000_000
MEMORY_FILE_BYTES = 1024 * MIB
# What cannot work on batches is given its columns whole, up to this many values.
MEMORY_CELLS = 100_000_000
BATCH_ROWS = 500_000
PARTITION_ROWS = 16_000_000
# The most distinct rows that stand in for a scan, and the most patterns that a model is given.
DISTINCT_ROWS = 1_000_000
CONDENSED_ROWS = 4_000_000
# DuckDB's memory, besides a little for each thread.
SCAN_MIB = 640
