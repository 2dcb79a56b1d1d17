"""Runs checking and solving in worker processes, with limits on time and memory."""
