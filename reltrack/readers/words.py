"""The words that labs write in cells."""

import re
import unicodedata

from .grid import Cell, text_of
from .model import tidy
from .problems import BadCell, quote


def word_set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


PASS = word_set(
    "pass passed passing p ok okay success successful succeeded good go accept accepted survived no_failure "
    "✓ ✔ √ ✅ 合格 成功 通过 正常 良 良品 bestanden io i.o conforme réussi"
)
FAIL = word_set(
    "fail failed failing failure f ng nok n.ok not_ok bad no_go nogo reject rejected defective unsuccessful "
    "not_passed ✗ ✘ × ❌ 不合格 失败 失效 故障 不通过 未通过 不良 nicht_bestanden nio n.i.o "
    "non_conforme échec"
)
# Runs that say nothing certain about the unit.
NO_VERDICT = word_set(
    "error errored abort aborted skip skipped timeout timed_out terminated cancelled canceled not_run "
    "not_tested no_test invalid void inconclusive 中止 跳过 未测 无效"
)
YES = word_set("1 1.0 1.00 1,0 1,00 yes y true 是 ja wahr oui vrai")
NO = word_set("0 0.0 0.00 0,0 0,00 no n false 否 nein falsch non faux")
END = word_set(
    "end ended e stop stopped end_of_test end_of_stage end_of_phase test_end stage_end terminated complete "
    "completed finished suspended suspension s censored 结束 截止 终止 停止 截尾 ende"
)
TOTALS = word_set(
    "total totals grand_total subtotal sub_total sum overall all all_stages 合计 总计 小计 总数 汇总 共计 "
    "合_计 总_计 gesamt summe"
)
STATISTICS = word_set(
    "average mean avg median std_dev stdev standard_deviation pass_rate yield 平均 平均值 合格率"
)
_SHEET_ERROR = re.compile(r"#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|#+)")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def word_of(cell: Cell) -> str:
    text = tidy(unicodedata.normalize("NFKC", text_of(cell)).casefold())
    return text.replace("_", " ").replace("\ufe0f", "").rstrip(".:! ").replace("no-go", "no go")


def parse_yes_no(cell: Cell) -> bool:
    word = word_of(cell)
    if word in YES or word == "x":
        return True
    if word in NO or not word:
        return False
    raise BadCell(f"{quote(cell)} is neither yes nor no.")


def parse_text(cell: Cell, length: int) -> str:
    text = unicodedata.normalize("NFC", text_of(cell))
    if text[:2] == '="' and (match := _TEXT_FORMULA.fullmatch(text)):
        text = match[1]  # how some programs keep the zeros of 001234
    if len(text) > length:
        raise BadCell(f"The text has {len(text):,} characters. The most is {length:,}.")
    if "\0" in text:
        raise BadCell("The text holds a NUL character.")
    return text


def refuse_sheet_error(text: str) -> None:
    if _SHEET_ERROR.fullmatch(text):
        raise BadCell(f"{quote(text)} is a spreadsheet's error value.")
