"""A chain of stores, as its list and a few ways to look at who was told what."""

from tests.support.story import write_yaml

HEADINGS = "店舗名,住所,状態,担当,上司,海沿い"
STORES = (
    "新宿店,新宿区,営業中,aoki@example.com,east@example.com,",
    "四谷店,新宿区,営業中,baba@example.com,east@example.com,",
    "渋谷店,渋谷区,営業中,aoki@example.com,west@example.com,",
    "柏店,柏市,営業中,chiba@example.com,west@example.com,",
)
MANAGERS = {"email": {"column": "担当"}}
HEAD_OFFICE = {"slack": "#hq"}


def stores(folder, *rows, headings=HEADINGS, name="stores.csv"):
    write_yaml(folder / name, "\n".join([headings, *(rows or STORES)]))


def short(destination):
    return destination.address.removesuffix("@example.com") or str(destination)


def named(letters, rows=STORES):
    """Return the stores that each recipient's letters name, with one entry for each letter."""
    labels = [row.partition(",")[0] for row in rows]
    found = {}
    for letter in letters:
        whole = f"{letter.text} {letter.html} {letter.blocks} {letter.changes}"
        found.setdefault(short(letter.destination), []).append(" ".join(label for label in labels if label in whole))
    return found
