from django.urls import path

from exchange.imports import views

urlpatterns = [
    path("imports", views.History.as_view(), name="imports"),
    path("imports/new/<slug:kind>", views.Send.as_view(), name="import-new"),
    path("imports/new/<slug:kind>/template", views.Template.as_view(), name="import-template"),
    path("imports/<int:id>", views.Preview.as_view(), name="import"),
    path("imports/<int:id>/confirm", views.Confirm.as_view(), name="import-confirm"),
    path("imports/<int:id>/discard", views.Discard.as_view(), name="import-discard"),
]
