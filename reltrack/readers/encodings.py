"""Bytes to text, asking when the code page cannot be told."""

import codecs
import re

from .problems import Findings, Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_CODE_PAGES = {
    "cp1252": "Western European",
    "gb18030": "Simplified Chinese",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "mac_roman": "Older Mac",
}
_XML_DECLARATION = re.compile(
    rb"""\s*<\?xml[^>]{0,50} encoding ?= ?["']"""
    rb"""((?:iso|windows|cp|gb|big|shift|euc|latin|koi)[\w-]{0,20})["']""",
    re.IGNORECASE,
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_WESTERN_RUN = re.compile(r"[À-ÿŒœŠšŽž\xa0°µ±²³§©®€£–—‘’“”„…•«»½¼¾ºª¿¡™·‰´]{1,3}")
_COMMON_CHINESE = frozenset(
    "，。（）：、的一二三四五六七八九十不是否有无在和与了中上下前后大小高低新第年月日时分秒天次个号数量"
    "阶段试验测成功失败效故障合格良通过结果初正样定型设计研制产品方案原理工程机件批生鉴确认改进版本期"
    "间累事束序列编备注实室记录模式因电源压温度热振动环境密封泄漏断裂开关接触短路异常损坏复修装配材料"
    "北京海深圳广州南西安苏杭武汉东国厂部人员心车系统可靠性寿命状态截尾强应力总甲乙丙丁轮组台主板软硬"
)
_INSIDE_WORD = re.compile(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]")


def to_utf8(name: str, data: bytes, encoding: str | None, findings: Findings, *, prefer_utf8: bool) -> bytes:
    """The text as UTF-8 without a byte-order mark. What the file marks outranks `encoding`.

    With `prefer_utf8` so does being valid UTF-8, for an answer about one file must not garble its neighbours.
    """
    chosen = marked_encoding(data)
    if not chosen and encoding and prefer_utf8 and _decoded(data, "utf-8"):
        chosen = "utf-8"
    if (
        not chosen
        and not encoding
        and _CONTROL.search(data, 0, 2000)
        and len(_CONTROL.findall(data[:2000])) > 5
    ):
        raise Unreadable("This is not a table or a test report. Send CSV, XLSX, XLS, ODS, JSON or XML.")
    chosen = chosen or encoding or _detect(name, data, findings)
    try:
        text = data.decode(chosen)
        utf8 = data if chosen == "utf-8" else text.encode()
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        message = f'The text is not valid {chosen}. Save it as UTF-8, or give the option "encoding".'
        raise Unreadable(message, data.count(b"\n", 0, start) + 1) from None
    # Joined files have a mark at each seam, and DOS programs end a file with Ctrl-Z.
    utf8 = utf8.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n").rstrip(b"\x1a")
    if (position := utf8.find(b"\0")) >= 0:
        raise Unreadable(
            "The file holds a NUL character, so it is damaged.", utf8.count(b"\n", 0, position) + 1
        )
    return utf8


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(min(len(data), 2000) / 12, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError):
        return ""


def _detect(name: str, data: bytes, findings: Findings) -> str:
    if data.isascii() or _decoded(data, "utf-8"):
        return "utf-8"
    if (declared := _XML_DECLARATION.match(data)) and _decoded(data, declared[1].decode()):
        return declared[1].decode()
    lines = (match[0] for match in re.finditer(rb"[^\r\n]+", data) if not match[0].isascii())
    sample = b"\n".join(line for _, line in zip(range(2000), lines, strict=False))
    western, chinese = _decoded(sample, "cp1252"), _decoded(sample, "gb18030")
    looks_western = bool(western) and all(map(_WESTERN_RUN.fullmatch, _NOT_ASCII.findall(western)))
    foreign = "".join(_NOT_ASCII.findall(chinese))
    everyday = len(foreign.encode("gb2312", errors="ignore")) // 2
    looks_chinese = bool(foreign) and everyday >= 0.75 * len(foreign)
    # Korean and Cyrillic bytes are often valid Chinese too, but then give rare characters.
    is_rare = looks_chinese and sum(map(_COMMON_CHINESE.__contains__, foreign)) < 0.25 * len(foreign)
    if looks_western and looks_chinese and _INSIDE_WORD.search(western):
        looks_chinese = is_rare = False
    partly_utf8 = not looks_chinese and any(_decoded(line, "utf-8") for line in sample.split(b"\n"))
    if looks_western != looks_chinese and not partly_utf8 and not is_rare:
        encoding = "cp1252" if looks_western else "gb18030"
        findings.notice(f"{name} is not UTF-8, and was read as {_CODE_PAGES[encoding]} ({encoding}).")
        return encoding
    choices = [
        (encoding, f"{label}: {' '.join(_NOT_ASCII.findall(text)[:5])[:40]}")
        for encoding, label in (_suggestions(sample) | _CODE_PAGES).items()
        if (text := _decoded(sample, encoding))
    ]
    findings.ask("encoding", f"{name} is not UTF-8. Which encoding shows its text correctly?", choices)
    raise Unreadable


def _suggestions(sample: bytes) -> dict[str, str]:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(sample[:20_000]).best()
    return {best.encoding: best.encoding} if best else {}
