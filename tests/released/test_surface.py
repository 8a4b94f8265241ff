from tests.released.surface import promised, surface


def test_the_public_surface_loses_nothing_and_grows_only_on_purpose(tmp_path):
    now = surface(tmp_path)
    assert not promised() - now, "programs rely on these"
    assert not now - promised(), "if these are meant to be public, run: python -m tests.released.surface"
