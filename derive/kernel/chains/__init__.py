"""Finite Markov chains: the quantities that a model has, and the rules that confirm their values.

Read `chain` first. Checking a proof file uses nothing of this package.
"""
