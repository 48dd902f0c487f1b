"""From a spreadsheet's cells to a draft."""
