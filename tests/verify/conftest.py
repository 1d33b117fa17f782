import pytest


@pytest.fixture(autouse=True)
def _deep_stages_only_if_marked(request, monkeypatch):
    """The try at a proof and the deep search add seconds to each check of what is sound."""
    if request.node.get_closest_marker("deep") is None:
        from banditproof.verify.checking import pipeline

        kept = tuple(s for s in pipeline.BEYOND_THE_ENUMERATION if s in pipeline.SAMPLED)
        monkeypatch.setattr(pipeline, "BEYOND_THE_ENUMERATION", kept)
