"""Django's PostgreSQL backend, made to notice at once that the server has gone or come back."""
