"""/setup and /settings. They share the screens for connections, troubles and the network."""
