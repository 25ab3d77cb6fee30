"""Signing in, and each user's own settings and inbox.

`lockout` and `sessions` plug into django-axes and Django's sessions, and the settings name them.
"""
