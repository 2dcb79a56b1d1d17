"""Pictures, which are laid out once and then drawn in LaTeX or in SVG."""
