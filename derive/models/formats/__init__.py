"""The readers of tables, of PRISM and JANI files, and of Python objects."""
