"""Input that is read strictly: nothing is ignored, and nothing is taken for what it is not."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from django.db import models
from rest_framework import serializers

from surveys.models.local_time import LOCAL_TIME, spell_local_time
from surveys.services.entry.rules import EARLIEST_DATE

_HUGE = 1e12


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        number = super().to_internal_value(data)
        if isinstance(data, bool) or not abs(number) < _HUGE:
            self.fail("invalid")
        return number


class Id(serializers.UUIDField):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class Moment(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> dt.datetime:
        moment = super().to_internal_value(value)
        if not EARLIEST_DATE.year <= moment.year < dt.MAXYEAR:
            raise serializers.ValidationError("This is too far from the present.")
        return moment


class LocalTime(serializers.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(help_text=f"By the boat's clock: {LOCAL_TIME}.", **kwargs)

    def to_internal_value(self, data: Any) -> str:
        try:
            return spell_local_time(super().to_internal_value(data))
        except ValueError:
            raise serializers.ValidationError(f"This must be {LOCAL_TIME}.") from None


class Strict(serializers.Serializer[Any]):
    # The fields that a reply may leave out.
    not_always: tuple[str, ...] = ()

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = [name for name, field in self.fields.items() if not field.read_only]
            if unknown := [name for name in data if name not in known]:
                message = f"This cannot be given here. These can: {', '.join(known) or 'none'}."
                raise serializers.ValidationError({name: [message] for name in unknown})
            # An edit may leave out any field of the row, but none of an item of its lists.
            needed = [name for name, field in self.fields.items() if field.required]
            nested = self.parent is not None and self.parent is not self.root
            if nested and (missing := [name for name in needed if name not in data]):
                raise serializers.ValidationError({n: ["This field is required."] for n in missing})
        return super().to_internal_value(data)


class FromModel(Strict, serializers.ModelSerializer[Any]):
    """Takes its fields' types and bounds from a model. It never saves: services do."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: Number,
    }

    def get_validators(self) -> list[Any]:
        return []


class Identified(FromModel):
    id = Id(required=False, help_text="Choose it yourself, and sending again is safe.")
    version = serializers.IntegerField(
        required=False, help_text="In an edit, the version that you read; 412 if it is stale."
    )

    def values(self, row: Any) -> dict[str, Any]:
        return {name: getattr(row, name) for name in map(str, self.fields) if hasattr(row, name)}

    def to_representation(self, instance: Any) -> dict[str, Any]:
        values = {"version": instance.version} | self.values(instance) | {"id": instance.uuid}
        return {name: values.get(name) for name in map(str, self.fields)}
