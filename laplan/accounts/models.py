"""People, their roles and approvals, what they log in with, wrong passwords and what they have sent."""

from copy import copy
from datetime import date
from typing import Any, NoReturn

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    PLANNER = "planner", _("Planner")
    VALIDATOR = "validator", _("Validator")
    TECHNICIAN = "technician", _("Technician")
    STATION_MASTER = "stationmaster", _("Station master")
    COORDINATOR = "coordinator", _("Fault coordinator")
    ADMIN = "admin", _("Administrator")


class UserManager(BaseUserManager["User"]):
    def create_superuser(self, **_details: Any) -> NoReturn:
        """What Django's `createsuperuser` calls. It prints this error as its own."""
        raise ValidationError("Laplan has no superuser. Run `laplan create_admin`.")


class User(AbstractBaseUser):
    username = models.CharField(_("username"), max_length=150, unique=True)
    name = models.CharField(_("name"), max_length=150)
    initials = models.CharField(_("initials"), max_length=10)
    company = models.CharField(_("company"), max_length=150)
    phone = models.CharField(_("phone"), max_length=30)
    email = models.EmailField(_("e-mail"), blank=True)
    is_active = models.BooleanField(_("active"), default=True)
    roles = models.JSONField(_("roles"), default=list, blank=True)
    stations = models.JSONField(_("stations served"), default=list, blank=True)
    links_voided_at = models.DateTimeField(
        null=True, blank=True, editable=False, help_text="Password links made before then never work again."
    )

    objects = UserManager()

    USERNAME_FIELD = "username"
    _password: str | None

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Deactivation or a new password ends API tokens and links for good, also when a command does it."""
        ends_tokens = self.pk and (self._password is not None or not self.is_active)
        super().save(*args, **kwargs)
        if ends_tokens:
            self.links_voided_at = now = timezone.now()
            User.objects.filter(pk=self.pk).update(links_voided_at=now)
            self.api_tokens.filter(revoked_at=None).update(revoked_at=now)

    def has_role(self, *roles: str) -> bool:
        """Whether they hold any of these."""
        return self.is_active and any(role in self.roles for role in roles)

    def role_names(self) -> list[str]:
        return [str(role.label) for role in Role if role in self.roles]

    def serves(self, stations: list[str]) -> bool:
        """Someone with no stations listed serves them all."""
        return not self.stations or not stations or any(station in self.stations for station in stations)

    def may_validate(self, plan_type: str, day: date) -> bool:
        """An approval for type C covers type B (§12.1)."""
        covering = {plan_type, "C"}
        approvals = (each for each in self.approvals.all() if each.type in covering)
        return any(each.valid_from <= day <= each.valid_to for each in approvals)

    def with_approvals(self) -> "User":
        """A copy that can be asked `may_validate` about many plans with no more queries."""
        person = copy(self)
        if self.has_role(Role.VALIDATOR):
            models.prefetch_related_objects([person], "approvals")
        return person


class Approval(models.Model):
    """A validator's dated approval for type B or C. Both days count."""

    user = models.ForeignKey(User, models.PROTECT, related_name="approvals")
    type = models.CharField(_("type"), max_length=1, choices=[("B", "B"), ("C", "C")])
    valid_from = models.DateField(_("valid from"))
    valid_to = models.DateField(_("valid to"))

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="approval_period",
                condition=models.Q(valid_from__lte=models.F("valid_to")),
                violation_error_message=_("The approval must not end before it begins."),
            ),
            models.CheckConstraint(name="approval_type", condition=models.Q(type__in=["B", "C"])),
        ]

    def __str__(self) -> str:
        return f"{self.type} {self.valid_from} – {self.valid_to}"


class Passkey(models.Model):
    """A WebAuthn credential in use. One that is removed stays only in the record."""

    user = models.ForeignKey(User, models.PROTECT, related_name="passkeys")
    name = models.CharField(_("name"), max_length=100)
    credential_id = models.CharField(max_length=1400, unique=True)  # Both in base64url.
    public_key = models.TextField()
    site = models.CharField(max_length=255)
    sign_count = models.BigIntegerField(default=0)
    added_at = models.DateTimeField(auto_now_add=True)
    used_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class Identity(models.Model):
    """Who a person is at an OpenID Connect provider."""

    user = models.ForeignKey(User, models.PROTECT, related_name="identities")
    issuer = models.TextField()
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="identity_once", fields=["issuer", "subject"]),
            models.UniqueConstraint(name="identity_one_each", fields=["user", "issuer"]),
        ]

    def __str__(self) -> str:
        return self.subject


class Proof(models.Model):
    """A challenge that has been given out, until it is used or expires. See proofs.py."""

    digest = models.CharField(max_length=64, unique=True)  # Of its secret.
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    statement = models.JSONField()
    evidence = models.JSONField(null=True)  # None until the challenge is answered.
    refusal = models.TextField(blank=True)
    at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.user_id} {self.at}"


class ApiToken(models.Model):
    """Lets a program act as its owner. Only the secret's hash is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="api_tokens")
    name = models.CharField(_("name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    passkey = models.ForeignKey(
        Passkey, models.SET_NULL, null=True, blank=True, related_name="+", help_text="That it was made with."
    )

    def __str__(self) -> str:
        return self.name


class Attempt(models.Model):
    """A password that was wrong, or is being checked, or a reset e-mail asked for. See attempts.py."""

    account = models.CharField(max_length=64)
    address = models.CharField(max_length=64)
    standing = models.CharField(max_length=64, blank=True)
    at = models.DateTimeField(db_index=True)

    class Meta:
        indexes = [models.Index(fields=["account", "at"], name="attempt_account_at")]

    def __str__(self) -> str:
        return f"{self.address} {self.at}"


class Submission(models.Model):
    """A form or an API call that must take effect only once, and its answer. See submissions.py."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)
    content = models.CharField(max_length=64)
    at = models.DateTimeField(db_index=True)
    event = models.BigIntegerField(null=True)  # The number of the last event that it stored.
    status = models.PositiveSmallIntegerField(null=True)  # None until it has been answered.
    answer = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="submission_once", fields=["user", "key"])]

    def __str__(self) -> str:
        return f"{self.user_id} {self.at}"
