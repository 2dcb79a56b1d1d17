"""From the text of a manuscript to its calculations, and from each side to a syntax tree."""
