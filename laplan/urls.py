from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("health/", include("laplan.hosting.health")),
    path("api/v1/", include("laplan.api.urls")),
    path("", include("laplan.pages.urls")),
]

handler400 = "laplan.pages.errors.bad_request"
handler403 = "laplan.pages.errors.forbidden"
handler404 = "laplan.pages.errors.not_found"
handler500 = "laplan.pages.errors.server_error"
