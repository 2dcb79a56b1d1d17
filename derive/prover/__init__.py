"""Finds proofs, counterexamples and likely fixes. Nothing here is trusted: the gate decides."""
