"""Results as text, JSON, LaTeX, web pages and code."""
