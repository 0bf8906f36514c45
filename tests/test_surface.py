import surface


def test_the_public_surface_only_grows_and_only_on_purpose():
    current, promised = surface.current(), surface.promised()
    assert not promised - current, "users' programs may rely on these"
    assert not current - promised, "make these private, or promise them with `make docs`"
