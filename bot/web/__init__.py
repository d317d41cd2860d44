"""The page, /status.json, /healthz and /metrics. Each area is a Flask blueprint, listed in `app.py`."""
