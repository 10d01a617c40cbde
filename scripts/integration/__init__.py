"""Checks of the integration files, by the tools that read them."""
