"""The history of messages, and one message whole."""
