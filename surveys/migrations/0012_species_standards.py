import json
from pathlib import Path
from typing import Any

from django.db import migrations, models

FIRST_LISTED_HERE = [
    ("Kokanee", "", 600),
    ("Palmetto bass", "Morone saxatilis × Morone chrysops", 900),
    ("River carpsucker", "Carpiodes carpio", 650),
    ("Saugeye", "Sander vitreus × Sander canadensis", 850),
    ("Spotted gar", "Lepisosteus oculatus", 1200),
    ("Yellow bass", "Morone mississippiensis", 460),
]


def add_published_standards(apps: Any, schema_editor: Any) -> None:
    """Add only what is missing. An empty list gets all the starter species after migrating."""
    species = apps.get_model("surveys", "Species").objects.using(schema_editor.connection.alias)
    listed = species.values_list("name", "scientific_name", "code")
    known = {text.casefold() for row in listed for text in row if text}
    for name, scientific_name, longest in FIRST_LISTED_HERE if known else ():
        if known.isdisjoint({name.casefold(), scientific_name.casefold()}):
            species.create(name=name, scientific_name=scientific_name, max_length_mm=longest)
    # A copy of the starter list as it was, so that this does the same in every later release.
    starters = json.loads(Path(__file__).with_name("standards_at_0012.json").read_bytes())
    by_name = {
        starter[key].casefold(): starter["standards"]
        for key in ("scientific_name", "name")
        for starter in starters
        if starter[key]
    }
    for row in list(species.all()):
        standards = by_name.get(row.name.casefold(), by_name.get(row.scientific_name.casefold()))
        if standards and not row.standards:
            species.filter(pk=row.pk).update(standards=standards)


class Migration(migrations.Migration):
    dependencies = [("surveys", "0011_field_details")]

    operations = [
        migrations.AddField(
            model_name="species",
            name="standards",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.RunPython(add_published_standards, migrations.RunPython.noop),
    ]
