from exchange.members.roles import ANYONE
from exchange.web.navigation import Entry, Group

ENTRIES = [Entry("API", "api-docs", ANYONE, Group.PUBLIC, order=99)]
