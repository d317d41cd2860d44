"""The running bot: the pipeline joined to the feed, the database, the outbox and the clock."""
