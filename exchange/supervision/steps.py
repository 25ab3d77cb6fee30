from exchange.supervision.operations import cancellations

STEPS = [cancellations.END_OVERDUE]
