from ecosemble.sources import PACKAGE, imported_files


def test_the_hash_of_a_study_s_code_covers_every_plug_in():
    covered = imported_files(PACKAGE / "study" / "sampling.py")
    assert {
        PACKAGE / "events/harvest.py",
        PACKAGE / "dynamics/models/gompertz.py",
        PACKAGE / "evidence/responses.py",
    } <= covered
