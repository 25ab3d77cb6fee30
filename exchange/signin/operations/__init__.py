"""What users change about their own sign-in, and the password links and second factors behind it."""
