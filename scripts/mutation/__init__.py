"""Mutation testing of the controller. scripts/mutate runs it."""
