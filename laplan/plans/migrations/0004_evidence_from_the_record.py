"""Fill in what 0003 added, from the signatures, versions and events that are already there."""

from typing import Any

from django.db import migrations


def date_conditions(apps: Any, _editor: Any) -> None:
    """A La that was signed and then edited away, with nothing signed since, is announced again."""
    Condition, Signature = apps.get_model("plans", "Condition"), apps.get_model("plans", "Signature")
    signatures = Signature.objects.filter(kind__in=("plan", "entry")).order_by("pk")
    columns = ("plan", "signed_at", "version__content__conditions")
    last_signed: dict[int, list[int]] = {}
    for plan, at, entries in signatures.values_list(*columns).iterator():
        added = [entry["id"] for entry in entries if entry["part"] == "added"]
        Condition.objects.filter(pk__in=added, signed_at=None).update(signed_at=at)
        Condition.objects.filter(pk__in=last_signed.get(plan, [])).exclude(pk__in=added).update(
            withdrawn_at=at
        )
        last_signed[plan] = added
    undated = Condition.objects.filter(state="withdrawn", withdrawn_at=None)
    undated.filter(signed_at__isnull=False, holder__state="draft").update(state="planned")
    for condition in undated.select_related("holder"):
        condition.withdrawn_at = condition.holder.state_since
        condition.save(update_fields=["withdrawn_at"])


def keep_newest_sightings(apps: Any, _editor: Any) -> None:
    """One for each group that a technician has reported on. A paper plan's positions are no sightings."""
    Event, Sighting = apps.get_model("plans", "Event"), apps.get_model("plans", "Sighting")
    people = dict(apps.get_model("accounts", "User").objects.values_list("username", "pk"))
    on_paper = set(Event.objects.filter(action="enter_existing").values_list("plan", flat=True))
    told = Event.objects.filter(action__in=("found", "position", "report")).order_by("number")
    columns = ("subject", "number", "username", "after", "at", "field_reports__made_at", "plan")
    newest: dict[str, Any] = {}
    for group, number, username, after, at, made_at, plan in told.values_list(*columns).iterator():
        if plan in on_paper:
            if group in newest and newest[group].position != after["position"]:
                del newest[group]
        elif username in people:
            newest[group] = Sighting(
                relay_group=group,
                position=after["position"],
                person_id=people[username],
                received=number,
                seen=number - 1,
                made_at=made_at or at,
                is_newest=True,
            )
    Sighting.objects.bulk_create(newest.values())


class Migration(migrations.Migration):
    dependencies = [("plans", "0003_evidence")]

    operations = [migrations.RunPython(date_conditions), migrations.RunPython(keep_newest_sightings)]
