"""What the questions about a network of subsystems mean."""
