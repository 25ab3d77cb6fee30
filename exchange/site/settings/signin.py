"""Signing in: the second factor, lock-out and the idle time-out."""

from datetime import timedelta as _timedelta

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]

# The idle time-out.
SESSION_COOKIE_AGE = 30 * 60
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
LONGEST_SIGN_IN_SECONDS = 16 * 3600

OTP_TOTP_ISSUER = "Kurs"

# By user and address together, so that a stranger's few guesses cannot keep a broker out of a session.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
FAILURES_FROM_ANYWHERE = 30
AXES_COOLOFF_TIME = _timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_CALLABLE = "exchange.signin.lockout.keep_page"
AXES_USERNAME_FORM_FIELD = "username"
# Axes stores the rest of a failed form.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "email", "current", "again", "code", "csrfmiddlewaretoken"]
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
