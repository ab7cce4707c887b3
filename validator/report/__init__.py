"""Results as HTML, PDF and a workbook. Knows results, and no model kind."""
