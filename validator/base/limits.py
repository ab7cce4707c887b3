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
