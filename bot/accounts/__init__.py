"""Who may sign in to the page, and who is signed in. It needs neither a config nor a database."""
