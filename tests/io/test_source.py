"""Archives, and the limits on what a file may claim."""

import bz2
import gzip
import io
import lzma
import tarfile

import pytest

import netmaxent as nm
from tests.io.helpers import zipped

TEXT = b"1 2 3\n2\n4 5\n"


def tarred(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


PACKED = {
    "x.dat.gz": gzip.compress(TEXT),
    "x.DAT.BZ2": bz2.compress(TEXT),
    "x.dat.xz": lzma.compress(TEXT),
    "misnamed.dat": gzip.compress(TEXT),
    "x.zip": zipped({"README.txt": "about", "__MACOSX/._x.dat": "", "d/x.dat": TEXT}),
    "x.tar.bz2": tarred({"x/README.x": b"about", "x/meta.x": b"a: b", "x/x.dat": TEXT}),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_files(read, name):
    assert read(PACKED[name], name).degrees()[0].tolist() == [3, 1, 2]
    with pytest.raises(nm.InputError, match="cut short"):
        read(PACKED[name][:-12], name)


def test_archives_that_need_a_choice(read):
    with pytest.raises(nm.InputError, match="a.csv, b.csv"):
        read(zipped({"a.csv": TEXT, "b.csv": TEXT}))
    with pytest.raises(nm.InputError, match="save the table as CSV"):
        read(zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "x.docx")


def test_paths_that_are_not_files(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(nm.InputError, match="cannot read the file"):
            nm.read(path)
    with pytest.raises(nm.InputError, match="expected a path"):
        nm.read(3)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.net", "*Vertices 4000000000\n*Edges\n1 2\n"),
        ("x.graph", "4000000000 1\n2\n1\n"),
        ("x.mtx", "%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 1\n1 2\n"),
        ("out.x", "% sym unweighted\n% 1 4000000000 4000000000\n1 2\n"),
        ("x.txt", "# netmaxent: undirected binary\n# names: 0:4000000000\n1 2\n"),
        ("x.gml", "graph [ " + "a [ " * 100_000),
        ("x.graphml", "<graphml>" + "<a>" * 100_000),
        ("x.txt", "a b\nb " + "c" * 200_000),
    ],
    ids=lambda value: value[:10],
)
def test_claims_past_the_limits(read, name, text):
    with pytest.raises(nm.TooLargeError, match="limit"):
        read(text, name)


def test_a_tiny_archive_of_a_huge_file(read):
    with pytest.raises(nm.TooLargeError, match="unpacks to more than"):
        read(gzip.compress(gzip.compress(b"1 2\n" * 2**20) * 1000), "x.gz")
    with pytest.raises(nm.TooLargeError, match="times over"):
        read(gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))))


@pytest.mark.parametrize("entity", ['"aaaa"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_refused(read, entity):
    with pytest.raises(nm.InputError, match="entity 'e'"):
        read(f'<!DOCTYPE g [<!ENTITY e {entity}>]><graphml><graph><node id="&e;"/></graph></graphml>')
