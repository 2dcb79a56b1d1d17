"""Terms as text, LaTeX, code and SymPy expressions. Nothing here uses the prover or the solver."""
