"""Word files, converted from our own LaTeX documents. `document.converted` is the entry point."""
