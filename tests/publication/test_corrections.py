from django.utils import translation

from exchange.publication.models import Result
from exchange.publication.views.figures import CORRECTION


def test_the_exchanges_reason_for_a_correction_is_translated_and_the_boards_is_kept():
    with translation.override("pl"):
        assert "transakcje" in CORRECTION.html(Result(correction="Erroneous trades were cancelled."))
        assert CORRECTION.html(Result(correction="Only 5% traded")) == "Only 5% traded"
