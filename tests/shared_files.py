"""The listings in BILEVELGRAM_SHARED, for parametrising tests. They are empty without it."""

import json
import os
import runpy
from functools import cache
from pathlib import Path

SHARED = Path(os.environ["BILEVELGRAM_SHARED"]) if os.environ.get("BILEVELGRAM_SHARED") else None


@cache
def listing(relative):
    return json.loads((SHARED / relative).read_text(encoding="utf-8")) if SHARED else {}


def corpus_entries():
    return list(listing("corpus/expected.json"))


@cache
def _digests():
    return runpy.run_path(str(SHARED / "corpus" / "fingerprint.py"))


def fingerprint(model):
    return _digests()["fingerprint"](model)


def lower_fingerprint(lower):
    return _digests()["lower_fingerprint"](lower)
