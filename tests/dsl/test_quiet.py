import threading
import warnings

from fairmend.dsl.quiet import warnings_ignored


def test_only_this_threads_matching_warnings_are_ignored(recwarn):
    with warnings_ignored("Glyph"):
        warnings.warn("Glyph of ours", stacklevel=1)
        warnings.warn("something else", stacklevel=1)
        host = threading.Thread(target=warnings.warn, args=["Glyph of the host"])
        host.start()
        host.join()
    assert [str(warning.message) for warning in recwarn] == ["something else", "Glyph of the host"]


def test_uses_that_overlap_leave_only_what_the_host_added():
    before = list(warnings.filters)
    first = warnings_ignored()
    second = warnings_ignored()
    first.__enter__()
    second.__enter__()
    warnings.simplefilter("error", BytesWarning)
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert warnings.filters == [("error", None, BytesWarning, None, 0), *before]
