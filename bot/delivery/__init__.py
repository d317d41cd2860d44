"""The outbox worker, and one module per channel."""
