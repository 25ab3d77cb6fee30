"""Changes to a user that are not journalled."""

from exchange.members.models import User


def remember_language(user: User, code: str) -> None:
    if user.language != code:
        User.objects.filter(pk=user.pk).update(language=code)
        user.language = code
