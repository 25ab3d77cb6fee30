from django.urls import path

from exchange.web import views

urlpatterns = [
    path("banners", views.Banners.as_view(), name="banners"),
    path("menus", views.Menus.as_view(), name="menus"),
]
