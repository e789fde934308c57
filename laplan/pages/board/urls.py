from django.urls import path

from laplan.pages.board import alarms, archive, handover, notifications, timeline, views

app_name = "board"

urlpatterns = [
    path("board/", views.page, name="board"),
    path("board/refresh/", views.refresh, name="refresh"),
    path("board/alerts/<int:pk>/", views.close, name="close"),
    path("board/alarms/acknowledge/", alarms.acknowledge, name="acknowledge_alarms"),
    path("handover/", handover.give, name="hand_over"),
    path("handover/<int:pk>/", handover.receive, name="take_over"),
    path("timeline/", timeline.page, name="timeline"),
    path("archive/", archive.plans, name="archive"),
    path("archive/past/", archive.past, name="past"),
    path("notifications/", notifications.own, name="notifications"),
    path("notifications/others/", notifications.not_reached, name="not_reached"),
    path("notifications/acknowledge/", notifications.acknowledge, name="acknowledge"),
]
