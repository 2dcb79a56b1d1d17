"""Pictures: laid out once, and drawn in LaTeX or in SVG."""
