"""Puts the apps together: the settings, the URLs and the ASGI application."""
