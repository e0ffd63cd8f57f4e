import subprocess
import sys

import estimation


def test_an_assessment_loads_only_what_it_needs():
    script = (
        "import sys, estimation, reltrack.assessments.command_line; estimation.mtbf_growth([3, 1], [50, 80]); "
        "sys.exit(' '.join({'scipy.stats', 'estimation.life'} & set(sys.modules)) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).stderr == b""


def test_every_public_name_is_found_and_no_other():
    assert all(getattr(estimation, name) is not None for name in estimation.__all__)
    assert set(estimation.__all__) <= set(dir(estimation))
    assert not hasattr(estimation, "nothing_of_the_kind")
