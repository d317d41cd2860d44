"""JMA's own files, which are read in place from beside the checkout."""

from pathlib import Path

import pytest

from bot.sources import files

ROOT = Path(__file__).parent.parent.parent
JMA = ROOT.parent / "shared" / "jma"

needs_jma = pytest.mark.skipif(not JMA.is_dir(), reason="JMA's sample telegrams are not in ../shared/jma")


def paths(pattern):
    return sorted(path for folder in ("samples", "live") for path in (JMA / folder).glob(pattern))


def sample(pattern):
    [path] = paths(pattern)
    return path


def report(pattern):
    return files.read(sample(pattern))
