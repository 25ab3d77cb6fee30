from exchange.markets.timetable import Step

STEPS: list[Step] = []
