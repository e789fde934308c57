from django.urls import path

from laplan.pages.documents import restored, views

app_name = "documents"
urlpatterns = [
    path("verify/", views.verify, name="verify"),
    path("restored/", restored.page, name="restored"),
    path("<int:pk>/", views.newest, name="pdf"),
    path("<int:pk>/<int:number>/", views.edition, name="edition"),
]
