"""Reading and writing files: the one layer every command goes through."""
