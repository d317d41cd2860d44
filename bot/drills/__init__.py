"""A drill plays a made-up disaster to one team's real destinations.

The command that plays it keeps the made-up state in its own memory. It shares only the outbox with the running bot,
which therefore paces real and made-up letters together, and can always put the real ones first.
"""
