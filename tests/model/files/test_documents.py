import errno
import os
import stat
import subprocess
import sys

import pytest

from banditproof.model import InputError, LimitError, load_instance
from banditproof.model.files import documents
from banditproof.model.files.documents import read_text, write_text

TEXT = 'horizon = 2\n[[arms]]\nname = "café"\nprior = { beta = [1, 1] }\n'
OLD, NEW = "min\n x\nend\n", "max\n y\nend\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=repr)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_byte_order_mark_names_the_encoding(tmp_path, encoding, line_end):
    path = tmp_path / "marked"
    path.write_bytes(("\ufeff" + TEXT.replace("\n", line_end)).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-16-le"), ("", "utf-16-be"), ("\ufeff", "utf-32-le"), ("\ufeff", "utf-32-be")],
)
@pytest.mark.parametrize("text", [TEXT, OLD])
def test_any_other_wide_encoding_is_refused(tmp_path, mark, encoding, text):
    (tmp_path / "wide").write_bytes((mark + text).encode(encoding))
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_text(tmp_path / "wide")


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("a.toml", b"\n\nbid = 1\xa0000", "line 3: the byte 0xa0 is not UTF-8.*Save it as UTF-8"),
        ("a.toml", b"\xff\xfea\0\0\xd8", "line 1: the byte 0x00 is not UTF-16"),
        ("a.toml", b"\xef\xbb\xbf\r\r# caf\xe9", "line 3: the byte 0xe9 is not UTF-8"),
        ("a.toml", b"horizon = 2\0", "it holds NUL bytes"),
        ("a.toml", b"", "the file is empty"),
        ("a.json", b" \n", "the file is empty"),
        (
            "a.toml",
            b"horizon = 2\nbid = 3/2\n",
            "not valid TOML: .*line 2.*fraction goes in quotes",
        ),
        ("a.toml", b"# bid = 3/2\nhorizon = two\n", r"not valid TOML: .*line 2.*, found 'two'$"),
        ("a.toml", b"horizon =\xc2\xa02\n", r"not valid TOML: .*line 1.*, found '\\xa02'$"),
        ("a.toml", b"```toml\nhorizon = 2\n```", "not valid TOML: .*line 1.*, found '```toml'$"),
        ("a.toml", b"horizon = [", "not valid TOML: .*end of document"),
        ("a.toml", b"horizon = 2\nhorizon = 3\n", "not valid TOML: Cannot overwrite.*line 2"),
        ("a.json", b'{\n"horizon": }', "line 2, column 12: not valid JSON: .*, found '}'$"),
        ("a.json", b'{"bid": 3/2}', "line 1, column 10: not valid JSON: .*fraction goes in quotes"),
        ("a.json", b'{"horizon": 2,\n}', "line .*: not valid JSON: .*comma before"),
        ("a.json", b"/* two\narms */ {x}", "line 2, column 10: not valid JSON: .*, found 'x}'"),
        ("a.json", b'{"horizon": 2, "horizon": 3}', "the key 'horizon' is given twice"),
        ("a.json", b"[1]", r"expected a table of keys and values, not \[1\]"),
    ],
)
def test_text_that_cannot_be_read_is_refused_with_the_cause(tmp_path, name, content, complaint):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: {complaint}"):
        load_instance(tmp_path / name)


@pytest.mark.parametrize("name", ["missing.toml", "."])
def test_a_path_that_is_not_a_file_is_refused(tmp_path, name):
    with pytest.raises(InputError) as caught:
        load_instance(tmp_path / name)
    assert str(caught.value).startswith(f"{tmp_path / name}: cannot be read: ")


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("a.json", "[" * 100_000, "nested past the limit"),
        ("a.toml", "a = " + "[" * 100_000, "nested past the limit"),
        ("a.toml", "horizon = " + "1" * 5000, "4,300 digits for a bare number: put it in quotes"),
    ],
    ids=["deep JSON", "deep TOML", "long integer"],
)
def test_the_limits_of_the_parsers_are_reported(tmp_path, name, text, complaint):
    (tmp_path / name).write_text(text)
    with pytest.raises(LimitError, match=complaint):
        load_instance(tmp_path / name)


def test_too_large_a_file_is_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(documents, "MAX_BYTES", 2**20)
    (tmp_path / "large").write_bytes(b" " * (2**20 + 1))
    with pytest.raises(LimitError, match="limit of 1 MiB"):
        read_text(tmp_path / "large")


def test_writing_makes_folders_and_leaves_only_the_file(tmp_path):
    path = tmp_path / "new" / "folder" / "file"
    write_text(path, TEXT)
    assert path.read_bytes() == TEXT.encode()
    assert list(path.parent.iterdir()) == [path]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_is_full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "file"
    path.write_text(OLD)
    monkeypatch.setattr(os, "fsync", disk_is_full)
    with pytest.raises(InputError, match="file: cannot be written: No space left on device"):
        write_text(path, NEW)
    assert path.read_text() == OLD
    assert list(tmp_path.iterdir()) == [path]


def test_replacing_a_file_keeps_its_links_and_its_permissions(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.write_text(OLD)
    path.chmod(0o600)
    link.symlink_to(path)
    write_text(link, NEW)
    assert link.is_symlink()
    assert path.read_text() == NEW
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_link_to_nothing_stays_a_link(tmp_path):
    (link := tmp_path / "link").symlink_to("file")
    write_text(link, NEW)
    assert (link.is_symlink(), (tmp_path / "file").read_text()) == (True, NEW)


def test_a_link_to_a_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (link := tmp_path / "link").symlink_to("pipe")
    with pytest.raises(InputError, match="a pipe"):
        write_text(link, NEW)
    assert (link.is_symlink(), link.is_fifo()) == (True, True)


def test_a_hard_link_is_not_broken(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.write_text(OLD)
    link.hardlink_to(path)
    with pytest.raises(InputError, match="it is a hard link"):
        write_text(link, NEW)
    assert (link.samefile(path), path.read_text()) == (True, OLD)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
@pytest.mark.parametrize("target", ["/proc/self/fd/1", "log"])
def test_the_file_that_takes_standard_output_is_not_replaced(tmp_path, target):
    log, link = tmp_path / "log", tmp_path / "link"
    log.write_text(OLD)
    link.symlink_to(target)
    code = f"from {documents.__name__} import write_text; write_text({str(link)!r}, {NEW!r})"
    with log.open("a") as out:
        done = subprocess.run(
            [sys.executable, "-c", code], stdout=out, stderr=subprocess.PIPE, check=False
        )
    assert b"standard output or standard error goes to it" in done.stderr
    assert (link.is_symlink(), log.read_text()) == (True, OLD)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
def test_a_link_to_a_deleted_file_makes_no_stray_file(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    with path.open("w") as file:
        path.unlink()
        link.symlink_to(f"/proc/self/fd/{file.fileno()}")
        with pytest.raises(InputError, match="open, but deleted"):
            write_text(link, NEW)
    assert list(tmp_path.iterdir()) == [link]


@pytest.mark.parametrize("make", [os.mkdir, os.mkfifo])
def test_only_a_plain_file_is_ever_replaced(tmp_path, make):
    make(tmp_path / "special")
    with pytest.raises(InputError, match="special: cannot be written: it is a folder, a pipe"):
        write_text(tmp_path / "special", "new")
    assert not (tmp_path / "special").is_file()
