"""Files in: text, numbers, tables and study files."""
