"""What --config says, as the Snakefile hands it to each step."""
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

LEVELS = "fast", "default", "high", "max"


@dataclass(frozen=True)
class Settings:
    reference: str
    samples: str
    store: str
    work: str = "hecate-work"
    level: str = "default"
    program: str = "hecate-store"
    threads: int = 2
    retries: int = 2
    batch: int = 50
    shard: int = 2000

    @property
    def sketches(self) -> Path:
        """They are kept, so that a rerun need not read a file that has not changed."""
        return Path(self.work, "sketches")

    @property
    def shards(self) -> Path:
        """All that is here goes once it is in the store."""
        return Path(self.work, "shards")

    def packed(self) -> str:
        return json.dumps(asdict(self))


def settings_of(config: Mapping[str, object]) -> Settings:
    """Raises ValueError."""
    for key in "reference", "samples", "store":
        if key not in config:
            raise ValueError(f"give --config {key}=PATH")
    values = asdict(Settings("", "", ""))
    for key in values.keys() & config.keys():
        text, least = str(config[key]), int(key != "retries")
        if isinstance(values[key], int) and not (text.isdecimal() and int(text) >= least):
            raise ValueError(f"{key} is '{text}'; give a whole number from {least} up")
        values[key] = type(values[key])(text)
    if values["level"] not in LEVELS:
        raise ValueError(f"level is '{values['level']}'; give one of {', '.join(LEVELS)}")
    return Settings(**values)
