"""Markov models, and the derivations that are made from them as claims for the prover."""
