from django.urls import path

from laplan.pages.testing import stations, views

app_name = "testing"

urlpatterns = [
    path("", stations.stations, name="stations"),
    path("plans/<int:pk>/", views.sheet, name="sheet"),
    path("plans/<int:pk>/note/", views.note, name="note"),
    path("plans/<int:pk>/accept/", views.accept, name="accept"),
    path("plans/<int:pk>/copies/<path:house>/", views.copy, name="copy"),
]
