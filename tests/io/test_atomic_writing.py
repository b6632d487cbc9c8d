"""Every writer replaces the content of a file, and nothing else."""

import errno
import os

import pytest

import vnaformats as vf
from tests.support import run
from vnaformats.formats.containers.samples import example_zip
from vnaformats.io import atomic_writing
from vnaformats.io.atomic_writing import Snapshot, replace_atomically

FAULTY = b"Load\n# GHz S MAG R 50\n1 0.1 2\n"


def embed(path):
    (added := path.with_name("note.txt")).write_text("note")
    vf.embed(path, added, path)


def convert(path):
    if run("convert", path, path, "--overwrite").exit_code:
        raise OSError("the file was changed")


# Each of these reads a file and replaces it.
WRITERS = {
    "fix": ("a.s1p", FAULTY, vf.fix),
    "write": ("a.s1p", FAULTY, lambda path: vf.write(path, path)),
    "convert": ("a.s1p", FAULTY, convert),
    "embed": ("a.zip", example_zip(("a.txt", b"1")), embed),
}
pytestmark = pytest.mark.filterwarnings("ignore::vnaformats.ConformanceWarning")


@pytest.fixture(params=WRITERS)
def case(request, tmp_path):
    name, content, rewrite = WRITERS[request.param]
    (path := tmp_path / name).write_bytes(content)
    return path, content, rewrite


def test_what_another_program_saved_meanwhile_stays(case, monkeypatch):
    path, content, rewrite = case
    newer, status = content[:-1] + b"\1", path.stat()

    def save_meanwhile(draft, target):
        path.write_bytes(newer)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
        return True

    monkeypatch.setattr(atomic_writing, "_made_alike", save_meanwhile)
    with pytest.raises(OSError, match="was changed"):
        rewrite(path)
    assert path.read_bytes() == newer
    assert not list(path.parent.glob(".*"))


def test_a_file_that_was_deleted_meanwhile_is_not_made_again(tmp_path):
    (path := tmp_path / "a").write_bytes(b"old")
    as_read = Snapshot(path)
    path.unlink()
    with pytest.raises(OSError, match="was changed"):
        replace_atomically(path, [b"new"], as_read)
    assert not list(tmp_path.iterdir())


def test_hard_links_get_the_new_content(case):
    path, content, rewrite = case
    (link := path.with_name("link")).hardlink_to(path)
    rewrite(path)
    assert link.samefile(path)
    assert link.read_bytes() != content
    assert vf.check(path).ok


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() != 0, reason="needs chown")
@pytest.mark.parametrize("may_change_owner", [True, False])
def test_owner_group_and_mode_stay(case, may_change_owner, monkeypatch):
    def refuse(*arguments):
        raise PermissionError(errno.EPERM, "not permitted")

    path, content, rewrite = case
    os.chown(path, 1234, 2345)
    path.chmod(0o664)
    if not may_change_owner:
        monkeypatch.setattr(os, "chown", refuse)
    rewrite(path)
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 2345, 0o664)
    assert path.read_bytes() != content


def test_extended_attributes_stay(case):
    path, _, rewrite = case
    try:
        os.setxattr(path, "user.order", b"4711")
    except (AttributeError, OSError):
        pytest.skip("there are no extended attributes here")
    rewrite(path)
    assert os.getxattr(path, "user.order") == b"4711"


@pytest.mark.parametrize(("failing_call", "left"), [(1, b"old"), (2, b"new and longer")])
def test_a_failure_while_copying_into_a_linked_file_leaves_a_whole_file(
    failing_call, left, tmp_path, monkeypatch
):
    calls, copy = [], atomic_writing._copy

    def fail_halfway(source, target, start, stop):
        calls.append(start)
        copy(source, target, start, stop - (len(calls) == failing_call))
        if len(calls) == failing_call:
            raise OSError(errno.ENOSPC, "the disk is full")

    (path := tmp_path / "a").write_bytes(b"old")
    (tmp_path / "link").hardlink_to(path)
    monkeypatch.setattr(atomic_writing, "_copy", fail_halfway)
    with pytest.raises(OSError, match="full"):
        replace_atomically(path, [b"new and longer"])
    assert path.read_bytes() == left
