from django.urls import path

from exchange.signin import views

urlpatterns = [
    path("sign-in", views.SignIn.as_view(), name="sign-in"),
    path("sign-out", views.SignOut.as_view(), name="sign-out"),
    path("home", views.Home.as_view(), name="home"),
]
