from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, URLResolver, include, path
from django.views.generic import TemplateView
from django.views.i18n import set_language

urlpatterns: list[URLPattern | URLResolver] = [
    path("", TemplateView.as_view(template_name="base.html"), name="home"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("accounts/", include("laplan.pages.accounts.urls")),
    path("plans/", include("laplan.pages.plans.urls")),
    path("", include("laplan.pages.field.urls")),
    path("testing/", include("laplan.pages.testing.urls")),
    path("documents/", include("laplan.pages.documents.urls")),
    path("register/", include("laplan.pages.register.urls")),
]
