"""Task tables as people save and type them: CSV, TSV and workbooks."""
