"""Readers for users' files, the HMI generator and test patterns."""
