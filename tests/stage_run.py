"""The solver's stages run in memory, on ingest tables, with no run folder."""

import threading
from dataclasses import dataclass, field

from longhaul.schemas.settings import Settings
from longhaul.tasks import ip, lp, network
from longhaul.tasks.runs.declared_settings import settings_for


@dataclass
class MemoryContext:
    tables: dict
    settings: Settings
    warm_start: dict = field(default_factory=dict)
    seconds_allowed: float = 120
    stop: threading.Event = field(default_factory=threading.Event)

    def read(self, table):
        return self.tables[table]

    def report(self, progress):
        pass

    def save_checkpoint(self, strings):
        pass

    def load_checkpoint(self):
        return None

    def read_warm_start(self, table):
        return self.warm_start.get(table)


def changed(settings, **sections):
    """`changed(settings, solver={"gap": 0})`."""
    values = settings.model_dump()
    return Settings(**values | {name: values[name] | section for name, section in sections.items()})


def run_stages(tables, settings, to="ip", **context):
    """All the tables up to a stage, each validated."""
    tables = dict(tables)
    for stage in (network.STAGE, lp.STAGE, ip.STAGE):
        output = stage.compute(MemoryContext(tables, settings_for(stage, settings), **context))
        tables |= {table: table.checked(frame) for table, frame in output.tables.items()}
        if stage.name == to:
            break
    return tables
