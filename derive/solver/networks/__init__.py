"""Solving networks of subsystems, in which failures spread along links."""
