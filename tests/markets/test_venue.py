from exchange.markets.models import Appointment, Instrument
from tests.support.exchange import WED


def test_an_empty_exchange_lists_its_instruments_and_keeps_its_timetable_going(ex):
    ex.at(WED, "12:00")
    assert Instrument.objects.count() == 10
    assert Appointment.objects.filter(step="start_day", state="done").count() == 2
    assert not Appointment.objects.filter(state="failed")
