from django.urls import path

from exchange.trading.views import commands, records, screen, ticket

urlpatterns = [
    path("trade", screen.OpenScreen.as_view(), name="trade"),
    path("trade/<str:code>", screen.Screen.as_view(), name="trade"),
    path("trade/<str:code>/own", screen.OwnPanels.as_view(), name="trade-own"),
    path("trade/<str:code>/ticket", ticket.Ticket.as_view(), name="ticket"),
    path("kill-switch", commands.KillSwitch.as_view(), name="kill-switch"),
    path("orders", records.Orders.as_view(), name="orders"),
    path("orders/<int:id>", records.OrderPage.as_view(), name="order"),
    path("orders/<int:id>/change", commands.Change.as_view(), name="order-change"),
    path("orders/<int:id>/cancel", commands.Cancel.as_view(), name="order-cancel"),
    path("orders/<int:id>/suspend", commands.Suspend.as_view(), name="order-suspend"),
    path("orders/<int:id>/activate", commands.Activate.as_view(), name="order-activate"),
    path("trades", records.Trades.as_view(), name="trades"),
]
