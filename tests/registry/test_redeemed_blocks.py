"""Redemption ends a block."""

from tests.support.exchange import refusal
from tests.support.register import holdings


def test_a_redeemed_block_is_neither_redeemed_again_nor_released(ex):
    ex.certify("A", 1000, number="X")
    block = ex.post("A", "/blocks", certificate="X", quantity=400)
    # Seized rights lie in the same pocket, so the ledger alone would let a second decision take them.
    ex.post("registrar", "/seizures", account="A", certificate="X", quantity=600, reason="Court order")
    path = f"/blocks/{block['id']}"
    ex.post("registrar", f"{path}/redeem", quantity=400, decision="URE/1")
    with refusal("wrong_state"):
        ex.post("registrar", f"{path}/redeem", quantity=400, decision="URE/2")
    with refusal("wrong_state"):
        ex.post("registrar", f"{path}/release")
    assert holdings(ex, "A") == {"X": (0, 600)}
