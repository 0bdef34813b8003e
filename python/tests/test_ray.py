import os
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

# Ray reads these as it is imported. Without clusters, it binds to the loopback address.
os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"

import ray

import jpegauge.ray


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
    assert table.schema.equals(jpegauge.ray.SCHEMA)
    return by_path(table.to_pylist())


def test_the_jobs_rows_equal_the_command_lines(mixed, records, monkeypatch, tmp_path):
    expected = records(mixed, mixed / "missing.jpg")
    assert {row["status"] for row in expected} == {"ok", "partial", "error"}
    assert run_job(monkeypatch, tmp_path, mixed, mixed / "missing.jpg") == by_path(expected)


def test_paths_may_come_from_a_list(mixed, records, monkeypatch, tmp_path):
    listed = tmp_path / "list.txt"
    listed.write_bytes(f"\ufeff{mixed}/cut.jpg\r\n\r\n{mixed}/whole.tar\r\n".encode())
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
