"""What column headers mean."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache

from .units import UNIT_WORDS
from .words import word_set

FIELDS = {
    "stage": "Stage",
    "result": "Result (pass or fail)",
    "trials": "Trials",
    "successes": "Successes",
    "failures": "Failures",
    "time": "Test time",
    "cumulative_time": "Cumulative test time",
    "event": "Event (failure or end)",
    "time_unit": "Time unit",
    "ended_in_failure": "Ended in failure",
    "date": "Date",
    "serial": "Serial number",
    "lab": "Lab",
    "record_id": "Record id",
    "failure_mode": "Failure mode",
    "note": "Notes",
    "excluded": "Excluded",
    "exclusion_reason": "Exclusion reason",
    "stage_order": "Stage order",
    "starts_baseline": "Starts baseline",
    "product": "Product",
}

MEASURES = ("result", "trials", "successes", "failures", "time", "cumulative_time", "event")

# After each ";" come weaker names, which yield to a column with a stronger one. A bare "id" is no record id:
# it is often a row number, and would turn the next file's rows into corrections of this one's.
SYNONYMS = {
    "stage": "stage, stage name, test stage, development stage, dev stage, 阶段, 试验阶段, 研制阶段, "
    "测试阶段, "
    "阶段名称; phase, test phase, phase name, development phase, build stage, build phase, stage id, "
    "stage no, "
    "stage number, stufe, étape, etapa, fase; build, build name; configuration, config, 批次",
    "result": "result, results, test result, pass fail, pass or fail, passed failed, p f, ok ng, ok nok, "
    "go no go, outcome, test outcome, verdict, final result, overall result, 结果, 试验结果, 测试结果, 判定, "
    "结论, ergebnis, résultat, resultado; status, test status, 状态",
    "trials": "trials, units tested, tested, qty tested, quantity tested, total tested, sample size, "
    "attempts, "
    "shots, 试验数, 试验次数, 测试数, 测试次数, 样本数, 样本量, 试验数量, 测试数量, versuche, essais; "
    "tests, n, total, units, samples, runs, qty, quantity, count, 总数, 数量, anzahl",
    "successes": "successes, passes, passed, pass, success, successful, ok, good, survived, "
    "accepted, 成功数, "
    "成功次数, 合格数, 合格数量, 通过数, 成功, 合格, 通过, 是否合格, 是否成功, 是否通过, erfolge, bestanden",
    "failures": "failures, fails, failed, fail, failure, ng, nok, rejects, rejected, defective, 失效数, "
    "失效次数, 故障数, 故障次数, 失败数, 失败次数, 不合格数, 不良数, 失效, 失败, 故障, 不合格, 是否失效, "
    "ausfälle, échecs, fallos; defects, faults, fehler",
    "time": "test time, operating time, run time, running time, time on test, total time, total test time, "
    "exposure, distance, mileage, 试验时间, 工作时间, 运行时间, 试验时长, 里程, testzeit, laufzeit, "
    "betriebsstunden; duration, test duration, 时长, dauer, durée; time, 时间, 测试时间, zeit",
    "cumulative_time": "累计时间, 累积时间, 累计试验时间, 累积试验时间, 累计工作时间, 累计运行时间, 累计小时",
    "event": "event, event type, f e, 事件, 事件类型, ereignis",
    "time_unit": "time unit, time units, unit of time, 时间单位; uom",
    "ended_in_failure": "ended in failure",
    "date": "date, test date, date tested, date of test, tested on, 日期, 试验日期, 测试日期, datum, fecha; "
    "timestamp, date time; start date",
    "serial": "serial, serial number, serial no, sn, unit serial, unit serial number, unit sn, 序列号, "
    "产品编号, 样品编号, seriennummer; unit id, dut, dut id, uut, sample id; unit, 编号",
    "lab": "lab, laboratory, test lab, lab name, 实验室, 试验室, labor; site, test site, facility",
    "record_id": "record id, record no, record number, 记录编号, 记录号",
    "failure_mode": "failure mode, fail mode, 失效模式, 故障模式; failure cause, failure reason, "
    "failure code, defect, 失效原因, 故障原因",
    "note": "notes, note, 备注; comments, comment, remarks, remark, 说明, bemerkung, kommentar; description",
    "excluded": "excluded, exclude",
    "exclusion_reason": "exclusion reason",
    "stage_order": "stage order",
    "starts_baseline": "starts baseline",
    "product": "product, product name, 产品, 产品名称",
}
# Headers under which 1 or "yes" can only mean one thing, when no column counts the trials.
YES_NO_HEADERS = word_set(
    "passed pass success successful ok good survived accepted 成功 合格 通过 是否合格 是否成功 是否通过 "
    "bestanden failed fail failure ng nok rejected defective 失效 失败 故障 不合格 是否失效"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_COUNTING = re.compile(r"^(?:number|num|no|nr|n|qty|total|units|tests|trials)(?: of)? | (?:count|qty|units)$")
_CUMULATIVE = re.compile(r"\b(?:cumulative|cumulated|accumulated|cumul|cum)\b|累计|累积")
_MULTIPLIER = re.compile(r"00|\b(?:k|x ?10\d*|1e\d|thousands?|millions?|per|each)\b|[千万每]")
_TIME_QUALIFIERS = {"test", "tested", "operating", "run", "running", "total", "on", "of", "flight", "试验"}
_CLOCK_FORMATS = {
    "hmm": "h:mm",
    "hhmm": "h:mm",
    "hmmss": "h:mm",
    "hhmmss": "h:mm",
    "mmss": "m:ss",
    "mss": "m:ss",
}


@dataclass(frozen=True)
class Header:
    """A header taken apart: "Test time (min)" has the name "test time", and "min" as remark and unit."""

    name: str
    remark: str
    unit: str | None
    duration: str | None
    is_percent: bool

    @property
    def key(self) -> str:
        return self.name.replace(" ", "")


# A header's field, and how weak a name it is for that field.
Meaning = tuple[str, int]
Vocabulary = Callable[[Header], Meaning | None]


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text))


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text)).casefold()
    remark = " ".join(_BRACKETS.findall(text)).strip()
    name = _spaced(_BRACKETS.sub(" ", text)) or _spaced(remark)
    unit = UNIT_WORDS.get(_spaced(_CUMULATIVE.sub("", remark)).removeprefix("in "))
    *first, last = name.split() or [""]
    if not unit and last in UNIT_WORDS and (first or last not in ("s", "d", "day", "week", "日", "周")):
        unit = UNIT_WORDS[last]
    duration = _CLOCK_FORMATS.get(remark.replace(":", ""))
    return Header(name, remark, unit, duration, bool(re.search("%|percent|pct", text)))


def names_of(synonyms: Mapping[str, str]) -> dict[str, Meaning]:
    return {
        name.replace(" ", ""): (field, weakness)
        for field, text in synonyms.items()
        for weakness, group in enumerate(text.split(";"))
        for name in group.split(",")
    }


_NAMES = names_of(SYNONYMS)


def without_unit(name: str) -> str:
    return "".join(word for word in name.split() if word not in UNIT_WORDS and word != "in")


def _is_time(name: str) -> bool:
    words = name.split()
    if any(word in UNIT_WORDS for word in words) and all(
        word in UNIT_WORDS or word in _TIME_QUALIFIERS for word in words
    ):
        return sum(word in UNIT_WORDS for word in words) == 1
    return _NAMES.get(without_unit(name), ("", 0))[0] == "time"


def outcome_meaning(header: Header) -> Meaning | None:
    if header.is_percent:
        return None
    if _CUMULATIVE.search(f"{header.name} {header.remark}"):
        is_time = header.key in _NAMES or _is_time(_CUMULATIVE.sub("", header.name))
        is_time = is_time or bool(header.unit and _CUMULATIVE.fullmatch(header.name))
        field = _NAMES.get(header.key, ("time", 0))[0]
        return ("cumulative_time", 0) if is_time and field in ("time", "cumulative_time") else None
    if meaning := _NAMES.get(header.key):
        return ("time", 0) if meaning[0] == "time" and header.unit else meaning
    counted = _NAMES.get(_COUNTING.sub("", header.name).replace(" ", ""))
    if counted and counted[0] in ("trials", "successes", "failures"):
        return counted[0], 0
    # Singular "cycle" or "min" heads an index or a measurement more often than a test time.
    if _is_time(header.name) and header.name not in ("s", "d", "day", "week", "min", "cycle", "日", "周"):
        return "time", 0
    return None


def unit_of(header: Header) -> str | None:
    """The unit that a header of times states, wherever it stands."""
    words = [word for word in header.name.split() if word in UNIT_WORDS]
    if header.unit or words:
        return header.unit or UNIT_WORDS[words[0]]
    return "hours" if header.key in ("betriebsstunden", "累计小时") else None


def has_unknown_unit(header: Header) -> bool:
    """True for "Time (months)" and "Hours (x1000)", but not for "Hours (chamber 2)"."""
    remark = _spaced(_CUMULATIVE.sub("", header.remark)).removeprefix("in ")
    if remark in ("", "total") or remark in UNIT_WORDS or header.duration:
        return False
    return not unit_of(header) or bool(_MULTIPLIER.search(remark))


def has_outcomes(fields: Collection[str]) -> bool:
    return not {"result", "successes", "failures", "event"}.isdisjoint(fields)
