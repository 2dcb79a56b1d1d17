"""Runs the jobs that the commands and the API offer, in processes that can be stopped."""
