from django.urls import path

from exchange.web.api_docs import views

urlpatterns = [
    path("api/schema", views.Schema.as_view(), name="api-schema"),
    path("api/docs", views.Reference.as_view(), name="api-docs"),
]
