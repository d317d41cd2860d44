"""Notice to text, Slack blocks and email, through Jinja."""
