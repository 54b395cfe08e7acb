import numpy as np

from robgraph_ui.session.cache import Cache


def test_the_cache_is_bounded_in_bytes_and_keeps_what_is_used():
    cache, computed = Cache(max_bytes=3000, max_entries=100), []

    def get(key):
        return cache.get(key, lambda: computed.append(key) or np.zeros(100))

    for key in range(50):
        get("favourite")
        get(key)
        assert cache.nbytes <= 3000
    assert computed.count("favourite") == 1
    assert len(cache.get("huge", lambda: np.zeros(1000))) == 1000
    assert cache.peek("huge") is None
    assert cache.peek("favourite") is not None
