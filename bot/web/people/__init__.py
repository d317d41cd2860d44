"""Signing in and out, one's own password, and the admin's list of accounts."""
