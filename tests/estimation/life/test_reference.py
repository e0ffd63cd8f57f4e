"""Numbers from outside the project."""

import pytest

from estimation.life.fit import fit_life

# From an independent implementation: model, failures, units, confidence, lower limits on B10 and on R(400).
CASES = [
    ("weibull", "407.7 474.4 526.3 885.1 1068.1 1544.1", 6, 0.95, 72.922, 0.548108),
    ("weibull", "251.1 384.8 387.8 654.4 840.8", 10, 0.9, 82.347, 0.663649),
    (
        "weibull",
        "450.3 501.2 512.6 520.8 557.4 573.7 683.3 692.5 749.8 833.1 918.1 930.4",
        25,
        0.9,
        367.676,
        0.882394,
    ),
    ("lognormal", "362.9 1057.0 1192.5 1200.7 1200.8 1219.2", 6, 0.8, 365.895, 0.874191),
    ("lognormal", "261.5 388.3 489.6 526.0 550.1", 10, 0.8, 255.468, 0.703403),
    (
        "lognormal",
        "341.1 469.7 614.0 661.9 734.1 743.2 749.9 808.1 826.8 833.9 841.6 874.1",
        25,
        0.95,
        428.45,
        0.919117,
    ),
    ("normal", "444.9 655.2 843.1 1118.0 1220.8 1802.2", 6, 0.8, 46.282, 0.768708),
    ("normal", "501.0 629.5 653.3 706.8 829.1", 10, 0.9, 309.235, 0.855652),
    (
        "normal",
        "340.4 352.3 371.9 378.7 390.9 536.1 540.7 541.1 595.5 630.6 664.3 673.5",
        25,
        0.95,
        244.74,
        0.78654,
    ),
    ("loglogistic", "390.4 502.9 637.0 736.5 740.5 1234.7", 6, 0.8, 298.59, 0.778206),
    ("loglogistic", "616.7 668.7 765.0 792.4 835.8", 10, 0.95, 461.054, 0.936416),
    (
        "loglogistic",
        "211.8 487.5 553.6 666.7 673.2 723.4 776.0 817.4 819.6 865.2 893.1 916.2",
        25,
        0.9,
        408.871,
        0.904967,
    ),
    ("exponential2", "839.2 929.2 992.4 1031.1 1195.4 1461.0", 6, 0.8, 788.36, 1.0),
    ("exponential2", "382.5 413.5 793.4 847.9 951.5", 10, 0.95, 112.402, 0.72898),
    (
        "exponential2",
        "241.9 274.8 427.0 507.3 575.1 606.0 680.0 683.7 725.1 729.0 752.7 773.3",
        25,
        0.95,
        227.216,
        0.732292,
    ),
]


@pytest.mark.parametrize(("model", "failures", "units", "confidence", "b10", "reliability"), CASES)
def test_independent_implementation(model, failures, units, confidence, b10, reliability):
    times = [float(time) for time in failures.split()]
    survivors = units - len(times)
    fit = fit_life(times + times[-1:] * survivors, [True] * len(times) + [False] * survivors, model=model)
    assert fit.life_lower(0.9, confidence) == pytest.approx(b10, abs=1e-5 * times[-1])
    assert fit.reliability_lower(400, confidence) == pytest.approx(reliability, abs=1e-5)


def test_ball_bearings_of_lieblein_and_zelen():
    revolutions = (
        "17.88 28.92 33 41.52 42.12 45.6 48.48 51.84 51.96 54.12 55.56 67.8 68.64 68.64 68.88 84.12 93.12 "
        "98.64 105.12 105.84 127.92 128.04 173.4"
    )
    fit = fit_life(map(float, revolutions.split()), [True] * 23, model="weibull")
    assert fit.estimate("shape") == pytest.approx(2.102, abs=1e-3)
    assert fit.estimate("characteristic_life") == pytest.approx(81.88, abs=1e-2)
