"""What happens in the demo's history besides ordinary trading: one of everything."""

from exchange.sandbox.demo.scenes import deals, office, orders, register, troubles
from exchange.sandbox.demo.scenes.days import Days
from exchange.sandbox.demo.stage import Scene, Stage


def every(stage: Stage, days: Days) -> list[Scene]:
    return [scene(stage, days) for topic in (register, orders, deals, troubles, office) for scene in topic.SCENES]
