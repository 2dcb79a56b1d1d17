"""Solving one Markov chain: lumping, linear equations and inverse Laplace transforms."""
