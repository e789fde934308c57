"""What is wrong with a network, in the caller's language."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import CharField, IntegerField

from laplan.register import problems


class ProblemSerializer(serializers.Serializer):
    code = CharField()
    table = CharField()
    row = IntegerField(allow_null=True)
    column = CharField()
    value = CharField()
    message = CharField()
    mend = CharField()


@extend_schema_field(ProblemSerializer(many=True))
class Problems(serializers.Field):
    def to_representation(self, value: Any) -> Any:
        return ProblemSerializer(problems.restored(value), many=True).data
