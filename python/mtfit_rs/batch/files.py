"""The files that a run writes for each event, and their names."""

from __future__ import annotations

import os
import warnings
from contextlib import suppress
from pathlib import Path

from ..errors import InputError, InputWarning, quoted
from ..event import Event
from ..io import atomic, distribution, load_all, registry
from ..io.dictionary import DEFAULT_UID
from ..io.names import UniqueNames, safe_name
from ..io.record import Layout, to_record
from ..io.results import save_locations
from ..locations import Locations
from .options import NO_FILES, Options
from .outcome import Outcome, Result, Task
from .wording import log_text, summary_lines


class EventFiles:
    def __init__(self, options: Options) -> None:
        self._options = options
        wanted = options.output_format != NO_FILES
        self.format = registry.named(options.output_format, "results") if wanted else None
        self.layout = Layout(
            convert=options.convert,
            normalise=options.normalise,
            discard=0 if options.diagnostics else options.discard,
            inversions=options.data_types,
        )
        self._names: dict[str, UniqueNames] = {}
        self._distribution: tuple[Locations, bytes] | None = None
        self._leftovers: dict[Path, dict[str, list[Path]]] = {}

    @property
    def writes(self) -> bool:
        return bool(self.format or self._options.plot or self._options.checkpoint)

    def stem(self, event: Event, index: int) -> Path:
        """How this event's files will begin. Call it once for each event, in their order."""
        folder = self._options.output_dir
        if name := self._options.output_name:
            if registry.by_suffix(name, "results"):
                name = os.path.splitext(name)[0]
            return (folder or Path()) / f"{name}{index}"
        folder = folder or (event.path.parent if event.path else Path())
        name = safe_name(event.uid)
        unique = self._names.setdefault(os.path.realpath(folder), UniqueNames()).claim(name)
        if unique != name and self.writes:
            cause = f"an earlier event took the name of {quoted(event.uid)}, so it gets {unique}"
            warnings.warn(InputWarning(cause, event.path), stacklevel=2)
        return folder / unique

    def path(self, stem: Path, model: str, suffix: str) -> Path:
        label = self._options.labels.get(model, model.upper())
        return Path(f"{stem}{label}{self._options.tag}{suffix}")

    def result_path(self, stem: Path, model: str) -> Path | None:
        return self.path(stem, model, self.format.suffixes[0]) if self.format else None

    def checkpoint_path(self, stem: Path, model: str) -> Path:
        return self.path(stem, model, ".checkpoint")

    def log_path(self, stem: Path) -> Path:
        """Named after the last model, so that a later run with other models keeps its own."""
        return self.path(stem, self._options.models[-1], ".log")

    def seed_path(self, first_source: object) -> Path:
        """Where an unfinished run keeps the seed that it drew."""
        named = first_source if isinstance(first_source, Path) else Path(DEFAULT_UID)
        return (self._options.output_dir or named.parent) / f"{named.name}.seed"

    def prepare(self, stem: Path) -> None:
        """Find out that a folder cannot be written before the work, not after it."""
        if self.writes:
            stem.parent.mkdir(parents=True, exist_ok=True)
            if not os.access(stem.parent, os.W_OK):
                raise InputError("cannot be written to: give --output-dir", stem.parent)

    def finished(self, task: Task) -> list[Result] | None:
        """The results that an earlier run saved, if all of them can be read."""
        results = []
        for settings in task.settings:
            path = self.result_path(task.stem, settings.model)
            if path is None or not path.exists():
                return None
            try:
                posterior = load_all(path, locations=False)[0]
            except InputError as error:
                warnings.warn(InputWarning(f"{error}; the event is run again"), stacklevel=2)
                return None
            posterior.event = task.event
            results.append(Result(posterior, path))
        return results

    def write(self, outcome: Outcome) -> None:
        """Each result comes after what belongs to it, so one that exists is complete."""
        task = outcome.task
        for settings, result in zip(task.settings, outcome.results, strict=True):
            try:
                if self._options.plot:
                    self._draw(result, self.path(task.stem, settings.model, ""))
            finally:  # A figure that fails must not cost the result.
                self._write_result(task, result, self.result_path(task.stem, settings.model))
        if self._options.checkpoint or self._options.recover:
            self.tidy(task)

    def write_log(self, outcome: Outcome) -> None:
        if self.format and self._options.log:
            atomic.write_text(self.log_path(outcome.task.stem), log_text(outcome))

    def _draw(self, result: Result, stem: Path) -> None:
        from ..plot.report import write_figures

        write_figures(result.posterior, stem)

    def _write_result(self, task: Task, result: Result, path: Path | None) -> None:
        if self.format is None or path is None:
            return
        event = result.posterior.event
        writer = self._options.writer
        if event and event.locations and self._options.distribution and not writer:
            self._write_locations(event.locations, path, self.format)
        record = to_record(result.posterior, self.layout)
        if self._options.diagnostics:
            record["Other"]["summary"] = "\n".join(
                summary_lines(Outcome(task, [result]), whole=True)
            )
        if writer:
            path = writer(path, record, [task.event])
        else:
            self.format.code.write_results(path, record, event)
        result.path = path

    def _write_locations(self, locations: Locations, result: Path, entry: registry.Format) -> None:
        """Copying is far quicker than writing, and models and events often share their samples."""
        path = distribution.path_for(result)
        if self._distribution and self._distribution[0] is locations:
            atomic.write_bytes(path, self._distribution[1])
        else:
            save_locations(locations, result, entry)
            self._distribution = locations, path.read_bytes()

    def tidy(self, task: Task) -> None:
        """Remove the event's checkpoints, and what a killed run left half-written."""
        folder = task.stem.parent
        with suppress(OSError):
            if folder not in self._leftovers:
                self._leftovers[folder] = atomic.leftovers(folder)
            for settings in task.settings:
                checkpoint = self.checkpoint_path(task.stem, settings.model)
                checkpoint.unlink(missing_ok=True)
                own = (f"{checkpoint.stem}.", distribution.path_for(checkpoint).stem)
                for name, paths in self._leftovers[folder].items():
                    for path in paths if name.startswith(own) else ():
                        path.unlink(missing_ok=True)
