"""CSV files and workbooks, read as people save them: measurements, and records of a structure."""
