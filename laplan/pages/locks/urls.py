from django.urls import path

from laplan.pages.locks import views

app_name = "locks"
urlpatterns = [
    path("", views.listing, name="list"),
    path("new/", views.new, name="new"),
    path("checklist/", views.checklist, name="checklist"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/release/", views.release, name="release"),
    path("inspections/<int:pk>/", views.report, name="report"),
    path("plans/<int:pk>/", views.confirm, name="confirm"),
]
