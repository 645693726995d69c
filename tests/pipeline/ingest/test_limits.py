import gzip
import subprocess
import sys
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.pipeline.ingest.exports import HEADER, ROWS, as_csv, read, save, save_workbook
from unlisted_config import InputError


@pytest.mark.parametrize("name", ["list.csv", "list.xlsx", "list.xls", "list.ods"])
@pytest.mark.parametrize(
    ("limit", "passes", "fails"),
    [("max_rows", 4, 3), ("max_cell_length", 20, 19), ("max_file_mb", 1, 0.0001)],
)
def test_a_limit_is_exact_and_names_its_setting(tmp_path, name, limit, passes, fails):
    path = save(tmp_path / name, [HEADER, *ROWS])
    assert len(read(path, {"reading": {limit: passes}}).records) == 4
    with pytest.raises(InputError, match=f"^{name}: .*reading.{limit}"):
        read(path, {"reading": {limit: fails}})


def rewritten(path, part, old, new):
    with zipfile.ZipFile(save(path, [HEADER, *ROWS])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new, 1)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def write_oversized_files(folder):
    """Each would take far more than the cap. Returns what the refusal of each must say."""
    header = as_csv([HEADER]).encode()
    with (folder / "huge.csv").open("wb") as sparse:
        sparse.truncate(3 * 10**9)
    (folder / "packed.gz").write_bytes(gzip.compress(b"a,b\n" * 10**6) * 800)
    (folder / "long.csv").write_bytes(header + b"\n" * 6_000_000)
    (folder / "wide.csv").write_bytes(header + b"," * 1500 + b"\n" * 1_000_000)
    (folder / "cell.csv").write_bytes(header + b"a" * 20_000_000)
    sheet, end = "xl/worksheets/sheet1.xml", b"</sheetData>"
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    rewritten(folder / "corner.xlsx", sheet, end, far + end)
    unplaced = (
        b"<row>" + b"<c><v>1</v></c>" * 1900 + b"</row>" + b"<row><c><v>1</v></c></row>" * 10**5
    )
    rewritten(folder / "unplaced.xlsx", sheet, end, unplaced + end)
    save(folder / "shared.xlsx", [HEADER, *[["a" * 32_000] * 9] * 8000])
    repeats = b'<table:table-row table:number-rows-repeated="4000000">'
    rewritten(folder / "repeats.ods", "content.xml", b"<table:table-row>", repeats)
    rewritten(folder / "spaces.ods", "content.xml", b"Musa", b'<text:s text:c="2000000000"/>')
    pq.write_table(pa.table({"surname": pa.nulls(6_000_000)}), folder / "long.parquet")
    save(folder / "corner.xls", [HEADER, *[[]] * 65_534, [*[""] * 255, "x"]])
    far_sheet = [HEADER, *[[]] * 65_534, [*[""] * 100, "x"]]
    save_workbook(folder / "corners.xls", dict.fromkeys("ABCDEF", far_sheet))
    return {
        "huge.csv": "max_file_mb",
        "packed.gz": "max_unpacked_mb",
        "long.csv": "max_rows",
        "wide.csv": "cells",
        "cell.csv": "max_cell_length",
        "corner.xlsx": "cells",
        "unplaced.xlsx": "cells",
        "shared.xlsx": "max_unpacked_mb",
        "repeats.ods": "cells",
        "spaces.ods": "max_unpacked_mb",
        "long.parquet": "max_rows",
        "corner.xls": "cells",
        "corners.xls": "cells",
    }


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
from unlisted_flows.cli.main import main
sys.exit(main(["check", *sys.argv[1:]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_oversized_files_are_refused_within_a_gigabyte(tmp_path):
    causes = write_oversized_files(tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *causes], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 2, done.stderr
    for line, (name, cause) in zip(done.stderr.splitlines(), causes.items(), strict=True):
        assert line.startswith(f"unlisted: {name}: ") and cause in line
