"""The running bot joins the pipeline to the feeds, the database, the outbox and the clock."""
