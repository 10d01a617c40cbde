"""Formal proofs of the controller. scripts/formal runs them."""
