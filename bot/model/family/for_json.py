"""What a family adds to Keiho's JSON, and to its record."""

from collections.abc import Mapping

from bot.model.family.catalogue import Catalogue
from bot.model.reports import Alert


class ForJson(Catalogue):
    json_fields: Mapping[str, object] = {}  # Each has the value that it takes in a change of another family.

    def describe(self, alert: Alert) -> dict[str, object]:
        """Return the alert's values for `json_fields`."""
        return {}

    def recorded_name(self, alert: Alert) -> str:
        """Return what the record calls the alert. It must be true of the town, with no other words around it."""
        return alert.kind.name

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        """Return what `keiho parse` adds to an alert, of any family."""
        return {}
