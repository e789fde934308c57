from celery import shared_task
from django.conf import settings
from django.core.mail import send_mail
from django.utils import translation
from django.utils.translation import gettext as _

from laplan.accounts.links import reset_path
from laplan.accounts.models import User


@shared_task
def send_reset_link(user_id: int) -> None:
    """The link is built on the configured address, never on the Host header of whoever asked."""
    user = User.objects.get(pk=user_id)
    with translation.override(settings.LANGUAGE_CODE):
        body = _(
            "Choose a new password for %(username)s here. The link works once, for 24 hours.\n\n"
            "%(link)s\n\nIf you did not ask for it, do nothing: your password stays as it is."
        ) % {"username": user.username, "link": settings.BASE_URL + reset_path(user)}
        send_mail(_("Laplan: choose a new password"), body, None, [user.email])
