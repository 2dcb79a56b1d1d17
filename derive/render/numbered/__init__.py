"""Numbered formulas: the `show` and `formula` statements of a proof file.

They say how checked claims and definitions are printed, and never what they state. `reading`
collects them, `arranging` turns one into the terms to print, and `setting` writes the LaTeX.
"""
