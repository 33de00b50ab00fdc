import pytest

from ldnet.base.errors import InputError, InputWarning
from ldnet.io.folders import find_frames, find_sources, is_video


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()


def names(*paths, **options):
    return [source.name for source in find_sources(paths, **options)]


def test_folders_are_searched_in_natural_order_without_strays(tmp_path):
    touch(tmp_path, "10.png", "2.PNG", "é [a], b=c/x.JPEG", "clip.MP4")
    touch(tmp_path, "Thumbs.db", "._2.png", ".cache/a.png", "README.md", "__MACOSX/b.png")
    with pytest.warns(InputWarning, match=r"no images: clip.MP4, README.md\.$"):
        assert names(tmp_path) == ["2.PNG", "10.png", "é [a], b=c/x.JPEG"]
    with pytest.warns(InputWarning, match=r"no images or videos: README.md\.$"):
        assert [name for name in names(tmp_path, video=True) if is_video(name)] == ["clip.MP4"]


def test_equal_names_are_widened_until_they_differ(tmp_path):
    touch(tmp_path, "a/day/1.png", "b/day/1.png", "b/day/2.png")
    assert names(tmp_path / "a/day", tmp_path / "b/day") == ["a/day/1.png", "b/day/1.png", "2.png"]


@pytest.mark.filterwarnings("ignore:.*passed over")
def test_loops_and_duplicates_give_each_file_once(tmp_path):
    touch(tmp_path, "a/1.png")
    (tmp_path / "a/up").symlink_to(tmp_path)
    (tmp_path / "self").symlink_to(tmp_path / "self")
    assert names(tmp_path, tmp_path / "a/1.png", tmp_path / "a") == ["a/1.png"]


def test_a_named_file_is_taken_whatever_its_extension(tmp_path):
    touch(tmp_path, "shot.dat")
    assert names(tmp_path / "shot.dat") == ["shot.dat"]
    with pytest.raises(InputError, match="no images found"), pytest.warns(InputWarning, match="shot.dat"):
        names(tmp_path)
    with pytest.raises(InputError, match="gone: no such file"):
        names(tmp_path / "gone")


def test_frames_by_folder_and_by_pattern(tmp_path):
    touch(tmp_path, "f[1]_100.png", "f[1]_09.png", "f[1]_10.png", "f[1]_7.png", "notes.txt")
    with pytest.warns(InputWarning, match="no frames: notes.txt"):
        assert [frame.stem[5:] for frame in find_frames(tmp_path)] == ["7", "09", "10", "100"]
    assert [frame.stem[5:] for frame in find_frames(tmp_path / "f[1]_%02d.png")] == ["09", "10", "100"]
    with pytest.raises(InputError, match="no frames"):
        find_frames(tmp_path / "g%d.png")
