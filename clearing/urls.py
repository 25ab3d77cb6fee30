from django.urls import path

from clearing.views import ledgers, overview, recording, shortfalls, statements

urlpatterns = [
    path("clearing", overview.Overview.as_view(), name="clearing"),
    path("clearing/runs", overview.Runs.as_view(), name="clearing-runs"),
    path("clearing/cash", ledgers.CashLedger.as_view(), name="cash-ledger"),
    path("clearing/cash/record", recording.RecordCollateral.as_view(), name="record-collateral"),
    path("clearing/allowances", ledgers.Allowances.as_view(), name="allowances"),
    path("clearing/allowances/movements", ledgers.AllowanceMovements.as_view(), name="allowance-movements"),
    path("clearing/allowances/record", recording.RecordAllowances.as_view(), name="record-allowances"),
    path("clearing/fees", ledgers.Fees.as_view(), name="fees"),
    path("clearing/fees/record", recording.RecordFeePayment.as_view(), name="record-fee-payment"),
    path("clearing/statements", statements.DailyStatements.as_view(), name="daily-statements"),
    path("clearing/statements/limits", statements.EveningStatements.as_view(), name="evening-statements"),
    path("clearing/statements/limits/<day>", statements.Evening.as_view(), name="evening-statement"),
    path("clearing/statements/<day>", statements.Daily.as_view(), name="daily-statement"),
    path("clearing/shortfalls", shortfalls.Shortfalls.as_view(), name="shortfalls"),
    path("clearing/shortfalls/<int:id>", shortfalls.ShortfallCase.as_view(), name="shortfall"),
    path("clearing/shortfalls/<int:id>/buy-in", shortfalls.NameBuyIn.as_view(), name="name-buy-in"),
    path("clearing/shortfalls/trades", shortfalls.SuspendedTrades.as_view(), name="suspended-trades"),
    path("clearing/shortfalls/trades/<int:id>/compensate", shortfalls.Compensate.as_view(), name="compensate"),
]
