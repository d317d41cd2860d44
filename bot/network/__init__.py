"""HTTP and TLS for every client, and how long to wait before trying again."""
