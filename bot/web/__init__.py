"""The read-only status page, /status.json, /healthz and /metrics."""
