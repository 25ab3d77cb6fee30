from django.urls import path
from django.views.decorators.csrf import csrf_exempt

from exchange.sandbox.demo import views

urlpatterns = [path("demo/jump", csrf_exempt(views.Jump.as_view()), name="demo-jump")]
