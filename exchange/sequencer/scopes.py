"""The scope of a step is what its failure halts: a market's code, or one of these."""

VENUE = "venue"
CLEARING = "clearing"
