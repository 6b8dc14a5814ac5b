"""A store in an SQLite file: make it, bring its schema up to date, and follow it when it moves."""

import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import numpy as np

from salad import paths
from salad.core import container
from salad.core.errors import SaladError

ID_TAG = "salad.id"  # marks the runs that SALAD logged
_OURS = f"run_uuid IN (SELECT run_uuid FROM tags WHERE key = '{ID_TAG}')"
_ARTIFACTS = "mlruns"
_LOCAL = re.compile(rf"((?:file:|/|[A-Z]:).*[/\\]{_ARTIFACTS})((?:[/\\]\w+)*)")


def artifact_root(file: Path) -> Path:
    return file.parent / _ARTIFACTS


def uri_of(file: Path, like: str = "sqlite://") -> str:
    """A URI with the options of ``like``. Whether a path is escaped depends on the SQLAlchemy."""
    from sqlalchemy.engine import make_url

    url = make_url(like)
    path = file.as_uri() if url.query.get("uri") == "true" else str(file)
    return url.set(database=path).render_as_string()


def prepare(file: Path) -> None:
    """Make the file fit for the installed MLflow. The caller holds the store's lock."""
    try:
        with closing(sqlite3.connect(file, timeout=60)) as database:
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
            if not tables:
                _create(database, file)
            elif "alembic_version" in tables:
                _upgrade(database, file)
                _follow(database, file)
    except sqlite3.Error as error:
        raise SaladError(f"cannot use {file}: {error}") from None


def _create(database: sqlite3.Connection, file: Path) -> None:
    """Built aside and copied in as one transaction, so that a kill cannot leave half a schema.

    MLflow takes seconds over an empty store, so the cache keeps one for each of its releases.
    """
    import mlflow

    kept = paths.cache_folder() / f"empty-mlflow-{mlflow.__version__}"
    with tempfile.TemporaryDirectory(prefix="salad-") as scratch:
        draft = Path(scratch, "draft.db")
        try:
            draft.write_bytes(container.read(kept, "cache", 1).tobytes())
        except SaladError:
            from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

            SqlAlchemyStore(uri_of(draft), Path(scratch).as_uri()).engine.dispose()
            with suppress(SaladError):
                paths.make_folder(kept.parent)
                container.write(kept, "cache", 1, [np.fromfile(draft, np.uint8)])
        with closing(sqlite3.connect(draft)) as source:
            with source:
                change = "UPDATE experiments SET artifact_location = ? || '/' || experiment_id"
                source.execute(change, [artifact_root(file).as_uri()])
            source.backup(database)


def _upgrade(database: sqlite3.Connection, file: Path) -> None:
    """MLflow's migrations are no transaction, so they run on a copy. The old file is kept."""
    import mlflow.store

    folder = Path(mlflow.store.__path__[0], "db_migrations")
    (revision,) = database.execute("SELECT max(version_num) FROM alembic_version").fetchone()
    if _is_plainly_newest(revision, folder):
        return
    from alembic.script import ScriptDirectory

    migrations = ScriptDirectory(str(folder))
    if revision == migrations.get_current_head():
        return
    if revision not in {each.revision for each in migrations.walk_revisions()}:
        raise SaladError(f"{file} comes from a newer MLflow than {mlflow.__version__}; upgrade it")
    if not _is_our_store(database):  # another project's MLflow could no longer open it
        raise SaladError(
            f"{file} has the schema of an older MLflow, and SALAD upgrades only a store that it "
            f"made; back it up and run: mlflow db upgrade {uri_of(file)}"
        )
    kept = file.with_name(f"{file.name}.{revision}.backup")
    with tempfile.TemporaryDirectory(prefix="salad-") as scratch:
        draft = Path(scratch, "draft.db")
        for copy in (kept, draft):
            with closing(sqlite3.connect(copy)) as target:
                database.backup(target)
        command = [sys.executable, "-m", "mlflow", "db", "upgrade", uri_of(draft)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            reason = done.stderr.strip().rpartition("\n")[2]
            raise SaladError(f"MLflow cannot upgrade {file}, which is unchanged: {reason}")
        with closing(sqlite3.connect(draft)) as source:
            source.backup(database)
    print(f"note: upgraded {file} to MLflow's current schema; the old is {kept}", file=sys.stderr)


def _is_plainly_newest(revision: str, folder: Path) -> bool:
    """One migration defines it and no other names it. Alembic would import them all to tell."""
    texts = (file.read_text("utf-8") for file in folder.glob("versions/*.py"))
    naming = [text for text in texts if str(revision) in text]
    return len(naming) == 1 and f'\nrevision = "{revision}"' in naming[0]


def _first_run_is_ours(database: sqlite3.Connection, experiment: int | None = None) -> bool:
    """In the order of logging, which the start of an uploaded run does not tell."""
    query = f"SELECT {_OURS} FROM runs WHERE ? IS NULL OR experiment_id = ? ORDER BY rowid LIMIT 1"
    return database.execute(query, [experiment, experiment]).fetchone() == (1,)


def _is_our_store(database: sqlite3.Connection) -> bool:
    """Whether SALAD was the first to log to it, or it holds nothing."""
    held = "SELECT 1 FROM runs UNION SELECT 1 FROM experiments WHERE experiment_id != 0"
    return _first_run_is_ours(database) or not database.execute(held).fetchone()


def _follow(database: sqlite3.Connection, file: Path) -> None:
    """MLflow records absolute paths. Point ours at the files that now lie beside the database.

    A run follows if its files are here. An experiment follows if one of its runs did, or if its
    folder is gone, so that no later run makes that folder again. It is ours if its first run is,
    and its folder is mlruns itself: MLflow gives an experiment a numbered folder below that.
    """
    root = artifact_root(file)
    here, runs, experiments = root.as_uri(), [], 0
    query = "SELECT run_uuid, experiment_id, artifact_uri FROM runs"
    query += f" WHERE instr(artifact_uri, ?) != 1 AND {_OURS}"
    with database:
        for run, experiment, uri in database.execute(query, [f"{here}/"]).fetchall():
            old, rest = _split(uri, root)
            if old and Path(f"{root}{rest}").is_dir():
                change = "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?"
                database.execute(change, [here + rest, run])
                runs.append(experiment)
        query = "SELECT experiment_id, artifact_location FROM experiments"
        for experiment, uri in database.execute(query).fetchall():
            old, rest = _split(uri, root)
            moved = old and not rest and (experiment in runs or not old.exists())
            if moved and _first_run_is_ours(database, experiment):
                change = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
                database.execute(change, [here, experiment])
                experiments += 1
    if runs or experiments:
        print(
            f"note: {file} has moved; SALAD's own runs ({len(runs):,}) and experiments "
            f"({experiments:,}) in it now point at {root}",
            file=sys.stderr,
        )


def _split(uri: str | None, root: Path) -> tuple[Path | None, str]:
    """The local mlruns folder that a URI lies in, unless that is ``root``, and the rest."""
    if not (found := _LOCAL.fullmatch(uri or "")):
        return None, ""
    is_uri = found[1].startswith("file:")
    folder = Path(url2pathname(urlsplit(found[1]).path) if is_uri else found[1])
    return None if folder == root else folder, found[2].replace("\\", "/")
