"""Signing in, and each user's own settings and inbox.

Four modules each own one mechanism of signing in, with its reads and writes: `factors` (the second factor), `links`
(password links), `lockout` and `sessions`. They take no turn and journal nothing. Changes that must be journalled go
through `operations`, which calls them.
"""
