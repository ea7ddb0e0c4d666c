"""From what the user names to tracks."""

from os import PathLike
from pathlib import Path

from engine.base.errors import PluviscopeError, unknown_name
from engine.base.inputs import InputFile
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.base.wording import say
from engine.cyclones.demo import demo_tracks
from engine.cyclones.hurdat2 import read_hurdat2
from engine.cyclones.tracks import Tracks
from engine.datasets import catalogue
from engine.datasets.sources import DEMO


def read_tracks(data: str | PathLike[str] | InputFile) -> Tracks:
    """Read `"demo"`, which is simulated, `"atlantic"`, or a HURDAT2 file, which may be in a folder or an archive."""
    if isinstance(data, InputFile):
        return read_hurdat2(data, Source(data.name))
    if data == DEMO:
        return demo_tracks()
    if isinstance(data, str) and data in catalogue.TRACKS:
        return catalogue.read(catalogue.TRACKS, data)
    path = Path(data).expanduser()
    if not path.exists():
        if path.suffix or len(path.parts) > 1:
            raise PluviscopeError(say("{path} does not exist. Check the path.", path=path))
        raise unknown_name(say("file or set of tracks"), str(path), [DEMO, *catalogue.TRACKS])
    return read_hurdat2(path, Source(path.resolve().name))


def load_tracks(data: str | InputFile, progress: Progress = silent) -> Tracks:
    """`read_tracks` as a job."""
    progress(0, say("Reading the tracks"))
    return read_tracks(data)
