from django.urls import path

from exchange.control.views import balancing, calendar, emergency, instruments, room, settings, suspensions

_SESSION = "control/sessions/<str:day>/<str:market>"
_INSTRUMENT = "control/instruments/<str:code>"

urlpatterns = [
    path("control", room.Room.as_view(), name="control-room"),
    path("control/scheduler", room.SchedulerState.as_view(), name="scheduler-state"),
    path("control/steps", room.Steps.as_view(), name="timetable"),
    path("control/steps/<int:id>/retry", room.RetryStep.as_view(), name="retry-step"),
    path("control/announce", room.Announce.as_view(), name="announce"),
    path("suspensions", suspensions.Suspensions.as_view(), name="suspensions"),
    path("suspensions/new", suspensions.Suspend.as_view(), name="suspend"),
    path("suspensions/<int:id>/extend", suspensions.Extend.as_view(), name="extend-suspension"),
    path("suspensions/<int:id>/lift", suspensions.Lift.as_view(), name="lift-suspension"),
    path("suspensions/<int:id>/consent", suspensions.Consent.as_view(), name="consent-to-resume"),
    path("suspension-requests", suspensions.Requests.as_view(), name="suspension-requests"),
    path("suspension-requests/new", suspensions.AskToSuspend.as_view(), name="request-suspension"),
    path("suspension-requests/<int:id>/grant", suspensions.GrantRequest.as_view(), name="grant-suspension"),
    path("suspension-requests/<int:id>/decline", suspensions.DeclineRequest.as_view(), name="decline-suspension"),
    path("control/sessions", calendar.Month.as_view(), name="control-calendar"),
    path("control/sessions/changes", calendar.Changes.as_view(), name="session-changes"),
    path("control/sessions/<int:year>/publish", calendar.PublishYear.as_view(), name="publish-calendar"),
    path(_SESSION, calendar.SetHours.as_view(), name="control-session"),
    path(f"{_SESSION}/call-off", calendar.CallOff.as_view(), name="call-off-session"),
    path(f"{_SESSION}/end", calendar.EndEarly.as_view(), name="end-session"),
    path(f"{_SESSION}/restore", calendar.Restore.as_view(), name="restore-session"),
    path(f"{_SESSION}/restrict", calendar.Restrict.as_view(), name="restrict-session"),
    path("control/instruments", instruments.Instruments.as_view(), name="control-instruments"),
    path(_INSTRUMENT, instruments.InstrumentPage.as_view(), name="control-instrument"),
    path(f"{_INSTRUMENT}/reference-price", instruments.SetReferencePrice.as_view(), name="set-reference-price"),
    path(f"{_INSTRUMENT}/band", instruments.ChangeBand.as_view(), name="change-band"),
    path(f"{_INSTRUMENT}/band-warning", instruments.WarnOfBandChange.as_view(), name="warn-of-band-change"),
    path(f"{_INSTRUMENT}/size", instruments.ChangeSize.as_view(), name="change-size"),
    path(f"{_INSTRUMENT}/review", instruments.Review.as_view(), name="review-instrument"),
    path(f"{_INSTRUMENT}/balancing", balancing.Balancing.as_view(), name="balancing"),
    path(f"{_INSTRUMENT}/balancing/approve", balancing.Approve.as_view(), name="approve-balancing"),
    path(f"{_INSTRUMENT}/balancing/extend", balancing.Extend.as_view(), name="extend-balancing"),
    path("consulted-members", balancing.Consulted.as_view(), name="consulted-members"),
    path("consulted-members/change", balancing.SetConsulted.as_view(), name="set-consulted-members"),
    path("market-settings", settings.Settings.as_view(), name="market-settings"),
    path("market-settings/<str:key>", settings.SettingPage.as_view(), name="market-setting"),
    path("market-settings/<str:key>/change", settings.ChangeSetting.as_view(), name="change-setting"),
    path(
        "market-settings/changes/<int:id>/withdraw", settings.WithdrawChange.as_view(), name="withdraw-setting-change"
    ),
    path("removal-requests", emergency.Requests.as_view(), name="removal-requests"),
    path("removal-requests/new", emergency.AskForRemoval.as_view(), name="request-removal"),
    path("removal-requests/<int:id>/grant", emergency.GrantRequest.as_view(), name="grant-removal"),
    path("removal-requests/<int:id>/decline", emergency.DeclineRequest.as_view(), name="decline-removal"),
    path("control/remove-orders", emergency.RemoveOrders.as_view(), name="remove-orders"),
    path("control/throttles", emergency.Throttles.as_view(), name="throttles"),
    path("control/throttles/<str:member>", emergency.SetThrottle.as_view(), name="set-throttle"),
]
