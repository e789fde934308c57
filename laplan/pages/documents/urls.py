from django.urls import path

from laplan.pages.documents import views

app_name = "documents"
urlpatterns = [
    path("verify/", views.verify, name="verify"),
    path("<int:pk>/", views.newest, name="pdf"),
    path("<int:pk>/<int:number>/", views.edition, name="edition"),
]
