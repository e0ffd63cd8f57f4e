from django.db import models


class Purpose(models.TextChoices):
    LIFE = "life", "Life"
    STRENGTH = "strength", "Strength"
    STRESS = "stress", "Stress"
    REPAIR_TIME = "repair_time", "Repair time"


class Source(models.TextChoices):
    ENTERED = "entered", "Its own values"
    BY_SERIAL = "records_by_serial", "The stage's records, a unit for each serial"
    BY_RECORD = "records", "The stage's records, a unit for each record"


class LifeModel(models.TextChoices):
    WEIBULL = "weibull", "Weibull"
    LOGNORMAL = "lognormal", "Lognormal"
    NORMAL = "normal", "Normal"
    EXPONENTIAL = "exponential", "Exponential"
    LOGLOGISTIC = "loglogistic", "Loglogistic"
    LOGISTIC = "logistic", "Logistic"
    EXTREME_VALUE = "extreme_value", "Smallest extreme value"
    EXPONENTIAL2 = "exponential2", "Two-parameter exponential"
    EXPONENTIAL2_TRUNCATED = "exponential2_truncated", "Truncated two-parameter exponential"


TIMES = (Purpose.LIFE, Purpose.REPAIR_TIME)
OPPOSITE: dict[str, str] = {Purpose.STRENGTH: Purpose.STRESS, Purpose.STRESS: Purpose.STRENGTH}
USUAL_MODEL: dict[str, str] = {
    Purpose.LIFE: LifeModel.WEIBULL,
    Purpose.STRENGTH: LifeModel.NORMAL,
    Purpose.STRESS: LifeModel.NORMAL,
    Purpose.REPAIR_TIME: LifeModel.LOGNORMAL,
}
