from django.urls import path

from laplan.pages.lalist import views

app_name = "lalist"
urlpatterns = [
    path("", views.day, name="day"),
    path("pdf/", views.pdf, name="pdf"),
    path("workbook/", views.workbook, name="workbook"),
    path("entries/new/", views.add_entry, name="add_entry"),
    path("entries/<int:pk>/withdraw/", views.withdraw_entry, name="withdraw_entry"),
]
