from django.urls import path

from laplan.pages.field import deliveries, device, houses, news, waiting, work

app_name = "field"

urlpatterns = [
    path("service-worker.js", device.service_worker, name="worker"),
    path("field/", houses.houses, name="houses"),
    path("field/device/", device.device, name="device"),
    path("field/houses/<path:house>/", houses.house, name="house"),
    path("field/logbooks/<path:house>/", houses.logbook, name="logbook"),
    path("field/groups/<path:group>/", houses.group, name="group"),
    path("field/news/", news.news, name="news"),
    path("field/reports/", deliveries.deliver, name="report"),
    path("field/waiting/", waiting.waiting, name="waiting"),
    path("field/plans/<int:pk>/", work.work, name="plan"),
    path("field/plans/<int:pk>/state/", work.state, name="state"),
    path("field/plans/<int:pk>/sign/", work.sign, name="sign"),
    path("field/plans/<int:pk>/labels/", work.labels, name="labels"),
]
