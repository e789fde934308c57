from django.urls import path

from laplan.pages import slips
from laplan.pages.plans import (
    by_hand,
    conditions,
    coordinator,
    copying,
    detail,
    editor,
    lifting,
    listing,
    pictures,
    series,
    validation,
)

app_name = "plans"

urlpatterns = [
    path("", listing.plans, name="list"),
    path("new/", editor.new, name="new"),
    path("period-slips/", slips.period, name="period_slips"),
    path("lift/", lifting.lift, name="lift"),
    path("la/<int:pk>/", conditions.condition, name="condition"),
    path("la/<int:pk>/change/", editor.change, name="change"),
    path("la/<int:pk>/driver-report/", conditions.driver_report, name="driver_report"),
    path("deviations/<int:pk>/", lifting.cause, name="cause"),
    path("series/<int:pk>/", series.series, name="series"),
    *(
        path(f"series/<int:pk>/{action}/", series.series, {"action": action}, name=f"series_{action}")
        for action in series.STEPS
    ),
    path("<int:pk>/", detail.detail, name="detail"),
    path("<int:pk>/freshness/", detail.freshness, name="freshness"),
    path("<int:pk>/events/", detail.events, name="events"),
    path("<int:pk>/pictures/", pictures.pictures, name="pictures"),
    path("<int:pk>/edit/", editor.edit, name="edit"),
    path("<int:pk>/copy/", copying.copy, name="copy"),
    path("<int:pk>/sign/", detail.sign, name="sign"),
    path("<int:pk>/recalculate/", detail.recalculate, name="recalculate"),
    path("<int:pk>/by-hand/", by_hand.by_hand, name="by_hand"),
    path("<int:pk>/cancel/", detail.cancel, name="cancel"),
    path("<int:pk>/follow-up/", detail.follow_up, name="follow_up"),
    path("<int:pk>/receive/", detail.receive, name="receive"),
    path("<int:pk>/tell-coordinator/", coordinator.tell, name="tell_coordinator"),
    path("<int:pk>/acknowledge/", coordinator.acknowledge, name="acknowledge"),
    path("<int:pk>/calculation/", validation.review, name="review"),
    path("<int:pk>/check-path/", validation.check_path, name="check_path"),
    path("<int:pk>/validate/", validation.validate, name="validate"),
    path("<int:pk>/reject/", validation.reject, name="reject"),
]
