from django.urls import path

from laplan.pages.transitions import views

app_name = "transitions"
urlpatterns = [path("plans/<int:pk>/", views.plan, name="plan")]
