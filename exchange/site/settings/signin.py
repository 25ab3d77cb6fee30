"""Signing in. This is read after the pages' settings, so it may import and extend MIDDLEWARE and INSTALLED_APPS."""
