from django.urls import path

from exchange.web import views

urlpatterns = [path("banners", views.Banners.as_view(), name="banners")]
