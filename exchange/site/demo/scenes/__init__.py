"""What happens in the demo's history besides ordinary trading: one of everything."""

from exchange.site.demo.scenes import deals, office, orders, register, troubles
from exchange.site.demo.scenes.days import Days
from exchange.site.demo.stage import Scene, Stage


def every(stage: Stage, days: Days) -> list[Scene]:
    return [scene(stage, days) for topic in (register, orders, deals, troubles, office) for scene in topic.SCENES]
