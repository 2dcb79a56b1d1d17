"""Finds the answers to questions about models. Nothing here is trusted: the gate decides."""
