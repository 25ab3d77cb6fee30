from exchange.members.roles import ANYONE
from exchange.web.navigation import MENU, Group, MenuItem

MENU.register(MenuItem("API", "api-docs", ANYONE, Group.PUBLIC, order=99))
