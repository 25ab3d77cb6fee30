from django.db import connection
from django.urls import path
from rest_framework.response import Response
from rest_framework.views import APIView

from exchange.site import urls


class BareInsert(APIView):
    """The least that a durable order could cost here: no key, no check, no lock, one row."""

    def post(self, request):
        with connection.cursor() as cursor:
            values = [request.data[name] for name in ("side", "quantity", "price")]
            cursor.execute("INSERT INTO bare (side, quantity, price) VALUES (%s, %s, %s) RETURNING id", values)
            return Response({"id": cursor.fetchone()[0]}, status=201)


urlpatterns = [path("api/v1/bare", BareInsert.as_view()), *urls.urlpatterns]
