import pytest


@pytest.fixture(autouse=True)
def _deep_stages_only_if_marked(request, monkeypatch):
    """They add seconds to each check of a sound transformation, and there are many such checks."""
    if request.node.get_closest_marker("deep") is None:
        from banditproof.verify.checking import pipeline

        kept = tuple(s for s in pipeline.BEYOND_THE_ENUMERATION if s not in pipeline.DEEP)
        monkeypatch.setattr(pipeline, "BEYOND_THE_ENUMERATION", kept)
