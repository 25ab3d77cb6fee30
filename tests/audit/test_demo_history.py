from exchange.site.audit import audit


def test_the_demo_audits_clean(demo_exchange):
    assert all(audit().checked.values())
