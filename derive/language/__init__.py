"""Formulas and proof files, from text to the kernel's terms. This code is trusted."""
