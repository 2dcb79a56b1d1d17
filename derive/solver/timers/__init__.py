"""Solving models with timers: repairs and other delays of any distribution."""
