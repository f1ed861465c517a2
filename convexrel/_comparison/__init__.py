"""Runs of several methods and optimisers, and their statistics."""
