from django.urls import path

from clearing.futures.views import margin_calls, positions, prices

urlpatterns = [
    path("futures/series", prices.SeriesCalendar.as_view(), name="futures-series"),
    path("futures/prices", prices.SettlementPrices.as_view(), name="settlement-prices"),
    path("futures/prices/<str:day>/<str:code>", prices.SettlementPrice.as_view(), name="settlement-price"),
    path("futures/prices/<str:day>/<str:code>/replace", prices.ReplacePrice.as_view(), name="settlement-price-replace"),
    path("futures/positions", positions.Positions.as_view(), name="futures-positions"),
    path("futures/margins", positions.Margins.as_view(), name="futures-margins"),
    path("futures/deliveries", positions.Deliveries.as_view(), name="futures-deliveries"),
    path("futures/margin-calls", margin_calls.MarginCalls.as_view(), name="margin-calls"),
    path("futures/margin-calls/<int:id>", margin_calls.MarginCallPage.as_view(), name="margin-call"),
    path("futures/margin-calls/<int:id>/close-out", margin_calls.PlaceCloseOut.as_view(), name="close-out"),
    path("futures/close-outs/<int:id>/withdraw", margin_calls.WithdrawCloseOut.as_view(), name="close-out-withdraw"),
]
