"""The outbox worker: which letter goes when, and what becomes of one that fails."""
