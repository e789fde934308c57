"""Laplan's URLs, and two pages to compare them with."""

from django.http import HttpRequest, HttpResponse
from django.template import engines
from django.urls import path

from laplan import urls

BARE = engines["django"].from_string("<!doctype html><html><h1>{{ user.name }}</h1></html>")
FRAME = engines["django"].from_string('{% extends "base.html" %}')


def bare(request: HttpRequest) -> HttpResponse:
    return HttpResponse(BARE.render(request=request))


def frame(request: HttpRequest) -> HttpResponse:
    return HttpResponse(FRAME.render(request=request))


urlpatterns = [path("bare/", bare), path("frame/", frame), *urls.urlpatterns]
