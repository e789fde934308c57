from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, URLResolver, include, path
from django.views.i18n import set_language

from laplan.pages.home.views import home

urlpatterns: list[URLPattern | URLResolver] = [
    path("", home, name="home"),
    path("", include("laplan.pages.board.urls")),
    path("language/", login_not_required(set_language), name="set_language"),
    path("accounts/", include("laplan.pages.accounts.urls")),
    path("plans/<int:pk>/attachments/", include("laplan.pages.attachments.urls")),
    path("plans/", include("laplan.pages.plans.urls")),
    path("", include("laplan.pages.field.urls")),
    path("testing/", include("laplan.pages.testing.urls")),
    path("documents/", include("laplan.pages.documents.urls")),
    path("register/", include("laplan.pages.register.urls")),
    path("la-list/", include("laplan.pages.lalist.urls")),
    path("locks/", include("laplan.pages.locks.urls")),
    path("transitions/", include("laplan.pages.transitions.urls")),
]
