"""What /metrics shows. docs/operations.md says which to alert on."""

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector

REGISTRY = CollectorRegistry()
ProcessCollector(registry=REGISTRY)

POLLS = Counter("keiho_polls", "Feed requests.", ["feed", "result"], registry=REGISTRY)
TELEGRAMS = Counter(
    "keiho_telegrams", "Feed entries by what became of them.", ["telegram", "result"], registry=REGISTRY
)
DOWNLOADED = Counter("keiho_downloaded_bytes", "Bytes received from the feed's host.", registry=REGISTRY)
DELIVERIES = Counter("keiho_deliveries", "Tries to deliver a message.", ["channel", "result"], registry=REGISTRY)
OUTBOX = Gauge("keiho_outbox_messages", "Messages that are not delivered.", ["state"], registry=REGISTRY)
TROUBLES = Gauge("keiho_troubles", "Troubles that the operator has been told of and that go on.", registry=REGISTRY)
FRESH_AT = Gauge(
    "keiho_data_fresh_timestamp_seconds", "When JMA's data was last known to be current.", registry=REGISTRY
)
PUSHES = Counter("keiho_pushes", "Pushed telegrams by what became of them.", ["result"], registry=REGISTRY)
PUSH_CONNECTED = Gauge("keiho_push_connected", "1 while the socket to DMDATA is up.", registry=REGISTRY)
LEADER = Gauge("keiho_leader", "1 if this instance polls and sends, 0 if it stands by.", registry=REGISTRY)
