"""Stored texts, for the plan pages."""

from django import template

from laplan.plans.texts import say

register = template.Library()
register.filter(say)
