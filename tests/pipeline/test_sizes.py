import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.errors import InputError
from ecosemble.pipeline.sizes import checked_sizes, job_spans, network_chunks, span_of


@given(st.integers(1, 500), st.integers(1, 600))
def test_jobs_cover_every_number_once(count, per_job):
    assert [number for span in job_spans(count, per_job) for number in span_of(span)] == list(range(count))


def test_entries_are_sizes_or_ranges():
    assert checked_sizes([9, "2-4", "6"], "sizes") == [2, 3, 4, 6, 9]


@pytest.mark.parametrize("entries", [[1], [-3], [201], ["5-3"], ["2-201"], ["2-5", 4], [3, "2-5"]])
def test_bad_entries_are_named(entries):
    with pytest.raises(InputError, match=f"study.sizes: .*'{entries[-1]}'"):
        checked_sizes(entries, "study.sizes")


def test_a_size_may_repeat_only_at_another_connectance():
    entries = [{"sizes": "3-5", "connectance": 0.5, "count": 3}, {"sizes": 4, "connectance": 1, "count": 1}]
    assert [chunk["numbers"] for chunk in network_chunks(entries, 2)] == ["0-1", "2-2", "0-0"]
    with pytest.raises(InputError, match=r"at connectance 0\.5: 4 species"):
        network_chunks([*entries, {"sizes": 4, "connectance": 0.5, "count": 1}], 2)
