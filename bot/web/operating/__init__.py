"""Running the bot from the page. Each thing here is also a command, and calls what that command calls."""
