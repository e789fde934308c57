"""The seals' public certificates in the database, so that old PDFs can be checked when `keys/` is lost."""

from laplan.documents import keys
from laplan.documents.models import Certificate


def keep() -> None:
    found = [Certificate(fingerprint=name, pem=pem) for name, pem in keys.known_certificates().items()]
    Certificate.objects.bulk_create(found, ignore_conflicts=True)


def fingerprints() -> frozenset[str]:
    return frozenset(Certificate.objects.values_list("fingerprint", flat=True))


def distrust(fingerprint: str) -> bool:
    """What it has sealed is foreign from now on. False if it was not known."""
    in_file = keys.forget(fingerprint)
    return bool(Certificate.objects.filter(fingerprint=fingerprint).delete()[0]) or in_file
