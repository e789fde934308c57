from django.urls import path

from laplan.pages.attachments import views

app_name = "attachments"

urlpatterns = [
    path("", views.attach, name="attach"),
    path("<int:number>/", views.download, name="download"),
    path("<int:number>/remove/", views.detach, name="detach"),
]
