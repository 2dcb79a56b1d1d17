"""The search for points at which a claim fails, and for the edit that would repair it."""
