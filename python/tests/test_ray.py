import os
import shutil
import sys
import warnings

import pytest

# Ray reads these as it is imported. Without clusters, it binds to the loopback address.
os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"

ray = pytest.importorskip("ray")

import pyarrow as pa  # noqa: E402
import pyarrow.parquet as pq  # noqa: E402
from pyarrow.fs import LocalFileSystem, SubTreeFileSystem  # noqa: E402

import jpegauge.ray  # noqa: E402
from jpegauge import _jobs, _sources, _tables  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::jpegauge.LeftOutWarning")
ODD_NAMES = ["a b.jpg", "c#1.jpg", "100%.jpg", "50%25.jpg", "größe.jpg", "why?.jpg"]


@pytest.fixture(scope="module", autouse=True)
def two_workers():
    ray.init(address="local", num_cpus=2, include_dashboard=False, object_store_memory=200 << 20)
    assert [node["NodeManagerAddress"] for node in ray.nodes()] == ["127.0.0.1"]
    yield
    ray.shutdown()


def by_path(rows):
    return sorted(rows, key=lambda row: row["path"])


def run_job(monkeypatch, output, *arguments):
    monkeypatch.setattr(sys, "argv", ["job", "--output", str(output), *map(str, arguments)])
    jpegauge.ray.main()
    table = pq.read_table(output)
    assert list(table.schema)[: len(jpegauge.ray.SCHEMA)] == list(jpegauge.ray.SCHEMA)
    return by_path(table.to_pylist())


def test_the_jobs_rows_equal_the_command_lines(mixed, records, monkeypatch, tmp_path):
    expected = records(mixed, mixed / "missing.jpg")
    assert {row["status"] for row in expected} == {"ok", "partial", "error"}
    assert run_job(monkeypatch, tmp_path, mixed, mixed / "missing.jpg") == by_path(expected)


def test_the_job_writes_the_chosen_fields_alone(mixed, records, monkeypatch, tmp_path):
    arguments = [str(mixed / "whole.tar"), "--fields", "quality,path,error"]
    monkeypatch.setattr(sys, "argv", ["job", "--output", str(tmp_path), *arguments])
    jpegauge.ray.main()
    table = pq.read_table(tmp_path)
    assert table.column_names == ["quality", "path", "error"]
    assert by_path(table.to_pylist()) == by_path(records(*arguments))


def test_paths_may_come_from_a_list(mixed, records, monkeypatch, tmp_path):
    listed = tmp_path / "list.txt"
    listed.write_bytes(f'\ufeff{mixed}/cut.jpg\r\n\r\n"{mixed}/whole.tar"\r\n'.encode())
    rows = run_job(monkeypatch, tmp_path / "out", "--files-from", listed)
    assert rows == by_path(records("--files-from", listed))


def test_a_batch_takes_bytes_or_uris_and_keeps_its_schema(mixed, records):
    path = mixed / "leaves-q75.jpg"
    paths = ["named", path.as_uri(), (mixed / "missing.jpg").as_uri()]
    batch = pa.table({"path": paths, "bytes": [path.read_bytes(), None, None]})
    rows = jpegauge.ray.analyze_batch(batch).to_pylist()
    assert rows[:2] == [records(path)[0] | {"path": name} for name in paths[:2]]
    assert rows[2]["status"] == "error"
    assert jpegauge.ray.analyze_batch(batch.slice(0, 0)).schema == jpegauge.ray.SCHEMA


@pytest.fixture
def odd(corpus, tmp_path):
    folder = tmp_path / "odd folder"
    folder.mkdir()
    for name in ODD_NAMES:
        shutil.copy(corpus / "small-grey.jpg", folder / name)
    return folder


def test_odd_names_and_links_are_taken_as_on_the_command_line(odd, records, monkeypatch, tmp_path):
    shutil.copy(odd / "a b.jpg", odd / os.fsdecode(b"latin\xe9.jpg"))
    shutil.copy(odd / "a b.jpg", odd / "nameless")
    (odd / "loop").symlink_to(odd)
    expected = records(odd, "--all", "--pixel=auto")
    assert [row["status"] for row in expected] == ["ok"] * (len(ODD_NAMES) + 2)
    uri = odd.as_uri()
    expected += [row | {"path": row["path"].replace(str(odd), uri)} for row in expected]
    rows = run_job(monkeypatch, tmp_path / "out", "--all", "--pixel=auto", odd, uri)
    assert rows == by_path(expected)


def test_odd_names_are_read_from_a_remote_file_system(odd, monkeypatch):
    bucket = SubTreeFileSystem(str(odd.parent.parent), LocalFileSystem()), odd.parent.name
    monkeypatch.setattr(_jobs, "_file_system", lambda root, query: bucket)
    settings = _sources.Settings(jpegauge.Limits())
    names = sorted(f"s3://bucket/odd folder/{name}" for name in ODD_NAMES)
    found = _jobs.tasks_under(
        "s3://bucket/odd folder/?region=x", settings, False, _sources.LeftOut()
    )
    for tasks in (found, map(_jobs.Task.named, names)):
        pictures = [
            row[0]
            for task in tasks
            for row in _jobs.rows_of(task, None, settings, _tables.Choice())
        ]
        rows = list(jpegauge.analyze_many(pictures))
        assert [(row["path"], row["status"]) for row in rows] == [(name, "ok") for name in names]


def test_tables_are_shared_out_by_row_group_with_their_keys(corpus, monkeypatch, tmp_path):
    files = [path.read_bytes() for path in sorted(corpus.glob("small-*.jpg"))]
    table = pa.table({"jpg": files, "id": range(len(files)), "width": [7] * len(files)})
    (tmp_path / "set").mkdir()
    pq.write_table(table, tmp_path / "set/a.parquet", row_group_size=2)
    (tmp_path / "set/cut.parquet").write_bytes(b"PAR1")
    keys = ["--key", "id", "--key", "width"]
    *rows, cut = run_job(monkeypatch, tmp_path / "out", tmp_path / "set", *keys)
    assert rows == list(jpegauge.analyze_table(tmp_path / "set/a.parquet", keys=["id", "width"]))
    assert (cut["status"], cut["id"]) == ("error", None)
    batch = jpegauge.ray.analyze_batch(table, column="jpg", keys=["id"])
    assert batch.select(["id", "psnr"]).to_pylist() == [
        {"id": row["id"], "psnr": row["psnr"]} for row in rows
    ]


# The columns that the first release wrote, by type.
RELEASED = {
    pa.string(): """path status error process coding color subsampling encoder encoder_variant
        claimed_camera claimed_software claimed_comment""",
    pa.int64(): """width height bytes precision ijg_quality first_quality first_offset_x
        first_offset_y grid_offset_x grid_offset_y""",
    pa.float64(): """bits_per_pixel decoded_share npsnr msqe npsnr_1 npsnr_2 npsnr_3 psnr psnr_low
        psnr_high psnr_rgb psnr_hvs psnr_overall quality quality_min quality_max quality_chroma
        table_distance first_evidence wang_score wang_blockiness wang_activity wang_zero_crossings
        npbm grid_period_x grid_period_y""",
    pa.bool_(): "quality_exact recompressed",
    pa.list_(pa.string()): "warnings encoder_alternatives",
    pa.list_(pa.int64()): "first_steps",
}


def test_parquet_files_of_the_first_release_open_beside_new_ones(corpus, tmp_path):
    released = {name: kind for kind, names in RELEASED.items() for name in names.split()}
    assert {field.name: field.type for field in list(jpegauge.ray.SCHEMA)[:53]} == released
    new = jpegauge.ray.analyze_batch(pa.table({"path": [str(corpus / "leaves-q75.jpg")]}))
    pq.write_table(
        pa.Table.from_pylist(new.to_pylist(), pa.schema(released)), tmp_path / "0.parquet"
    )
    pq.write_table(new, tmp_path / "1.parquet")
    assert pq.read_table(tmp_path)["psnr"].to_pylist() == new["psnr"].to_pylist() * 2
    old, same = pq.read_table(tmp_path, schema=jpegauge.ray.SCHEMA).to_pylist()
    assert [same] == new.to_pylist()
    assert old == {name: value if name in released else None for name, value in same.items()}


def test_the_manuals_pipeline_runs_and_uses_nothing_deprecated(corpus, tmp_path):
    manual = (corpus.parent / "docs/scale.md").read_text(encoding="utf-8")
    example = manual.split("```python\n")[1].split("```")[0]
    (tmp_path / "photos").mkdir()
    for quality in (20, 92):
        shutil.copy(corpus / f"leaves-q{quality}.jpg", tmp_path / "photos")
    example = example.replace("s3://bucket", str(tmp_path)).replace("poor/", str(tmp_path / "poor"))
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        exec(example.replace("< 32", "< 38"), {})
    assert not [each for each in heard if "expr" in str(each.message)]
    assert pq.read_table(tmp_path / "poor")["quality"].to_pylist() == [20]
