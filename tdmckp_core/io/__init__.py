"""Files in and out: problem files, workspaces, the model workbook and tables."""
