"""What the page's set-up and settings do to the config and its secrets. Nothing here knows of HTTP."""
