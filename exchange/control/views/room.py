"""The control room, the timetable and announcements."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.control.operations import announcements, recovery
from exchange.control.views import common, suspensions
from exchange.control.views.common import permitted
from exchange.markets.reference import Reference
from exchange.members.roles import BOARD, CONTROL, OVERSIGHT
from exchange.rules.calendar import Phase, day_of
from exchange.sequencer import clock, heartbeat, timetable
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.scopes import CLEARING, VENUE
from exchange.trading import labels
from exchange.trading.queries import Quote, quotes
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import ListPage, Table

NEXT_STEPS_SHOWN = 8
STEP_STATES = {
    "pending": pgettext_lazy("step", "Planned"),
    "done": pgettext_lazy("step", "Done"),
    "failed": pgettext_lazy("step", "Failed"),
}


def _scope(step: ScheduledStep) -> str:
    return {VENUE: gettext("The whole exchange"), CLEARING: gettext("The clearing house")}.get(step.scope, step.scope)


_STEP_COLUMNS = [
    columns.instant(_("Due at"), "due_at", seconds=True),
    columns.text(pgettext_lazy("timetable", "Step"), queries.label_of_step),
    columns.text(_("Concerns"), _scope),
]
_ERROR = columns.text(_("Cause of the failure"), "error")


def _retry(page: Page, step: ScheduledStep) -> list[Action]:
    retry = Action(_("Retry"), url("retry-step", step.id), tone="primary")
    return permitted(page, (CONTROL, retry)) if step.state == ScheduledStep.State.FAILED else []


class SchedulerState(Page):
    """The browser polls this every few seconds, since a dead scheduler triggers no live update."""

    roles = OVERSIGHT
    template_name = "control/scheduler.html"

    def context(self) -> dict[str, Any]:
        alive = heartbeat.is_alive()
        return {"alive": alive, "last_tick": None if alive else heartbeat.last_at()}


class Room(SchedulerState):
    template_name = "control/room.html"
    title = _("Control room")
    live = "staff"

    def actions(self) -> Sequence[Action]:
        return permitted(
            self,
            (CONTROL, Action(_("Publish an announcement"), url("announce"))),
            (CONTROL, Action(_("Remove orders"), url("remove-orders"))),
            (CONTROL, Action(_("Suspend trading"), url("suspend"), tone="danger")),
        )

    def context(self) -> dict[str, Any]:
        now = clock.now()
        reference = Reference()
        upcoming = list(timetable.upcoming(reference)[:NEXT_STEPS_SHOWN])
        failed = list(queries.failed_steps())
        return super().context() | {
            "markets": [self._market(state, str(day_of(now))) for state in queries.market_states(reference, now)],
            "failed": _panel(
                _("Failed steps"), "failed", [*_STEP_COLUMNS, _ERROR], failed, lambda step: _retry(self, step)
            ),
            "suspended": _panel(
                _("Suspensions in force"),
                "suspended",
                suspensions.IN_FORCE_COLUMNS,
                reference.suspensions,
                lambda suspension: suspensions.actions_on(self, suspension),
            ),
            "upcoming": _panel(_("Next steps"), "upcoming", _STEP_COLUMNS, upcoming),
            "instruments": _panel(
                _("Instruments"),
                "instruments",
                [common.INSTRUMENT, common.STATE, columns.price(_("Last price"), "last_price_grosze", wide=True)],
                quotes(day_of(now)),
                self._instrument_actions,
            ),
        }

    def _market(self, state: queries.MarketState, today: str) -> dict[str, Any]:
        label = _("Change a session") if state.session else _("Add a session")
        offers = [(BOARD, Action(label, url("control-session", today, state.code), tone="small"))]
        if not state.suspended:
            offers.insert(0, (CONTROL, Action(_("Suspend"), url("suspend", scope=state.code), tone="small")))
        return {
            "state": state,
            "name": labels.MARKETS[state.code],
            "phase": labels.PHASES[state.phase],
            "tone": labels.PHASE_TONES.get(state.phase, ""),
            "next_phase": labels.PHASES[state.next_phase],
            "hours": queries.hours_of(state.session),
            "actions": permitted(self, *offers),
        }

    def _instrument_actions(self, quote: Quote) -> list[Action]:
        code = quote.instrument.code
        offers = []
        if quote.phase is Phase.BALANCING:
            offers.append((OVERSIGHT, Action(_("See the balancing"), url("balancing", code), tone="primary")))
        if not quote.suspended:
            offers.append((CONTROL, Action(_("Suspend"), url("suspend", scope=code))))
        return permitted(self, *offers)


def _panel(title: Any, name: str, shown: Sequence[columns.Column], rows: list[Any], actions: Any = None) -> Table:
    return Table(shown, rows, title=title, name=name, row_actions=actions, exportable=False)


class StepFilter(forms.FilterForm):
    state = django_forms.ChoiceField(label=_("Status"), choices=STEP_STATES)
    step = django_forms.ChoiceField(label=pgettext_lazy("timetable", "Step"))
    since = forms.DayField(label=_("From"))
    to = forms.DayField(label=_("To"))

    def prepare(self) -> None:
        steps = [(name, str(step.label)) for name, step in timetable.steps().items()]
        self.offer("step", sorted(steps, key=lambda choice: choice[1]))


class Steps(ListPage):
    roles = OVERSIGHT
    title = _("Timetable")
    live = "staff"
    lead = _("What the exchange does by the clock. A step that fails halts only what it concerns.")
    filter_form = StepFilter
    lookups = {"since": "due_at__date__gte", "to": "due_at__date__lte"}
    ordering = ("-due_at", "-id")
    columns = [
        *_STEP_COLUMNS,
        columns.badge(_("Status"), "state", labels=STEP_STATES, tones={"done": "good", "failed": "bad"}),
        _ERROR,
    ]

    def rows(self) -> QuerySet[ScheduledStep]:
        return queries.scheduled_steps()

    def row_actions(self, row: ScheduledStep) -> Sequence[Action]:
        return _retry(self, row)


class RetryStep(CommandPage):
    roles = CONTROL
    title = _("Retry a failed step")
    form_class = forms.ReasonForm
    submit = _("Retry")
    lead = _("The step runs again, and then those that waited behind it, in their order and with their own times.")

    @cached_property
    def step(self) -> ScheduledStep:
        return queries.scheduled_step(self.kwargs["id"])

    def facts(self) -> Sequence[Fact]:
        return [(column.label, column.value(self.step)) for column in (*_STEP_COLUMNS, _ERROR)]

    def perform(self, data: dict[str, Any]) -> Done:
        recovery.retry_failed_step(by=self.user, step_id=self.kwargs["id"], **data)
        return Done(_("The step runs again. If it fails once more, it returns to the list."), url("control-room"))


class AnnouncementForm(forms.Form):
    title_pl = forms.TextField(label=_("Title in Polish"), max_length=announcements.MAX_TITLE_LENGTH)
    body_pl = forms.TextField(label=_("Text in Polish"), max_length=announcements.MAX_BODY_LENGTH, rows=6)
    title_en = forms.TextField(label=_("Title in English"), max_length=announcements.MAX_TITLE_LENGTH, required=False)
    body_en = forms.TextField(
        label=_("Text in English"), max_length=announcements.MAX_BODY_LENGTH, rows=6, required=False
    )
    notify_members = django_forms.BooleanField(label=_("Also send it to every member"), required=False)


class Announce(CommandPage):
    roles = CONTROL
    title = _("Publish an announcement")
    form_class = AnnouncementForm
    submit = _("Publish")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        texts = [(field.label or "", data[name]) for name, field in AnnouncementForm.base_fields.items()][:-1]
        return Confirmation(_("The announcement becomes public at once, and cannot be changed or taken back."), texts)

    def perform(self, data: dict[str, Any]) -> Done:
        announcements.publish_announcement(by=self.user, **data)
        return Done(_("The announcement is published."))
