from django.urls import path

from otc.views import commands, deals, extra

urlpatterns = [
    path("otc", deals.Today.as_view(), name="otc"),
    path("otc/totals", deals.Totals.as_view(), name="otc-totals"),
    path("otc/deals", deals.Deals.as_view(), name="otc-deals"),
    path("otc/deals/new", commands.Propose.as_view(), name="otc-propose"),
    path("otc/deals/<int:id>", deals.DealPage.as_view(), name="otc-deal"),
    path("otc/deals/<int:id>/change", commands.Change.as_view(), name="otc-change"),
    path("otc/deals/<int:id>/confirm", commands.Confirm.as_view(), name="otc-confirm"),
    path("otc/deals/<int:id>/reject", commands.Reject.as_view(), name="otc-reject"),
    path("otc/deals/<int:id>/withdraw", commands.Withdraw.as_view(), name="otc-withdraw"),
    path("otc/deals/<int:id>/confirmation", deals.ConfirmationDocument.as_view(), name="otc-confirmation"),
    path("otc/extra-deals", extra.ExtraDeals.as_view(), name="otc-extra-deals"),
    path("otc/extra-deals/new", extra.RequestExtra.as_view(), name="otc-extra-request"),
    path("otc/extra-deals/<int:id>", extra.ExtraDealPage.as_view(), name="otc-extra-deal"),
    path("otc/extra-deals/<int:id>/answer", extra.Answer.as_view(), name="otc-extra-answer"),
    path("otc/extra-deals/<int:id>/decide", extra.Decide.as_view(), name="otc-extra-decide"),
    path("otc/extra-deals/<int:id>/propose", extra.ProposeExtra.as_view(), name="otc-extra-propose"),
    path("otc/extra-deals/<int:id>/withdraw", extra.WithdrawExtra.as_view(), name="otc-extra-withdraw"),
]
