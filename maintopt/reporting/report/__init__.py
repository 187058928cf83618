"""The report: one HTML page that needs nothing else, or the same results as a workbook."""
