"""The command line: each module parses, calls the library and hands over to a renderer."""
