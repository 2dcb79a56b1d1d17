"""`derive check` for LaTeX and Markdown: reads the calculations, and decides what to check."""
