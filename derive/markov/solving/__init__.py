"""Finding the quantities of one chain. Nothing here is trusted: the kernel confirms each answer."""
