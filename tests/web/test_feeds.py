from exchange.web import feeds


def test_feeds_share_what_they_read_for_one_change_and_no_longer():
    with feeds.together():
        first = feeds.shared(list, "X")
        assert feeds.shared(list, "X") is first
        assert feeds.shared(list, "Y") == ["Y"]
    with feeds.together():
        assert feeds.shared(list, "X") is not first
    assert feeds.shared(list, "X") is not feeds.shared(list, "X")
