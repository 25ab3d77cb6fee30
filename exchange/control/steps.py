"""The control room's steps. Bands come first, so that a series resumes under the bands that hold at that instant."""

from exchange.control.operations.bands import RESTORE_BANDS
from exchange.control.operations.reviews import PROMPT_REVIEWS
from exchange.control.operations.suspensions import END_SUSPENSION
from exchange.control.operations.yearly_calendar import PUBLISH_CALENDAR

STEPS = [RESTORE_BANDS, END_SUSPENSION, PUBLISH_CALENDAR, PROMPT_REVIEWS]
