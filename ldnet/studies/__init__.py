"""Reruns of the papers' studies."""
