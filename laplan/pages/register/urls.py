from django.urls import path

from laplan.pages.register import browsing, coverage, deriving, files, paper, revisions, tables

app_name = "register"

urlpatterns = [
    path("", browsing.index, name="index"),
    path("stations/<path:station>/", browsing.station, name="station"),
    path("houses/<path:house>/", browsing.house, name="house"),
    path("groups/<path:group>/", browsing.group, name="group"),
    path("lines/<path:line>/", browsing.line, name="line"),
    path("tables/<slug:name>/", tables.table, name="table"),
    path("tables/<slug:name>/new/", tables.row, name="new_row"),
    path("tables/<slug:name>/<int:number>/", tables.row, name="row"),
    path("coverage/", coverage.coverage_page, name="coverage"),
    path("export/<slug:form>/", files.export, name="export"),
    path("template/", files.template, name="template"),
    path("existing/", paper.enter, name="existing"),
    path("revisions/", revisions.revisions, name="revisions"),
    path("revisions/<int:number>/copy/", revisions.copy, name="copy"),
    path("revisions/upload/", files.upload, name="upload"),
    path("revisions/imports/<int:pk>/", files.progress, name="import"),
    path("revisions/drafts/<int:pk>/", revisions.draft, name="draft"),
    path("revisions/drafts/<int:pk>/difference/<slug:name>/", revisions.difference, name="difference"),
    path("revisions/drafts/<int:pk>/unfinished/", deriving.unfinished, name="unfinished"),
    path("revisions/drafts/<int:pk>/derive-routes/", deriving.derive, name="derive"),
    path("revisions/drafts/<int:pk>/approve/", revisions.approve, name="approve"),
    path("revisions/drafts/<int:pk>/publish/", revisions.publish, name="publish"),
    path("revisions/drafts/<int:pk>/discard/", revisions.discard, name="discard"),
    path("revisions/drafts/<int:pk>/drop-unfinished/", revisions.drop_unfinished, name="drop_unfinished"),
]
