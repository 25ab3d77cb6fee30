"""What a failed step halts, when it is not one market."""

VENUE = "venue"
CLEARING = "clearing"
