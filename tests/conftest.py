import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded and quick by default. BILEVELGRAM_EXAMPLES=20000 makes the long run.
settings.register_profile(
    "seeded",
    max_examples=int(os.environ.get("BILEVELGRAM_EXAMPLES", "60")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files; tests that need it are skipped without it."""
    if not os.environ.get("BILEVELGRAM_SHARED"):
        pytest.skip("BILEVELGRAM_SHARED is not set")
    return Path(os.environ["BILEVELGRAM_SHARED"]).resolve()
