"""The frame's parts are drawn once and reused, but never for the wrong reader."""

from django.urls import reverse


def test_the_head_follows_the_person_and_their_name(client, people):
    for person in (people.technician, people.planner):
        client.force_login(person)
        for name in ("Before", "<After>"):
            person.name = name
            person.save()
            html = client.get("/").text
            escaped = name.replace("<", "&lt;").replace(">", "&gt;")
            assert f'data-user="{person.pk}" data-name="{escaped}"' in html
            assert ("data-technician" in html) == (person is people.technician)
    client.logout()
    assert "laplan-device" not in client.get(reverse("accounts:login")).text


def test_the_menu_follows_the_page_and_the_language(client, people):
    client.force_login(people.planner)
    for language, label in (("en", "Plans"), ("da", "Planer")):
        client.cookies["django_language"] = language
        address = reverse("plans:list")
        assert f'<a href="{address}">{label}</a>' in client.get("/").text
        assert f'<a href="{address}" aria-current="page">{label}</a>' in client.get(address).text
