"""Any text as pdflatex can set it, with no package, and about how wide it comes out."""

import re
import unicodedata

_SIGNS = {
    **{sign: rf"\{sign}" for sign in "&%#_{}"},
    # After a row's \\, a bracket or a star would be taken for its argument.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "’": "'",
    "…": r"\dots{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "¥": r"\textyen{}",
    "¢": r"\textcent{}",
    "°": r"\textdegree{}",
    "µ": r"\textmu{}",
    # The text forms of these three may come as bitmaps, which publishers refuse.
    "$": r"$\$$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "+": "$+$",
    "−": "$-$",
    "≈": r"$\approx$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    **{sign: rf"\{name}{{}}" for sign, name in zip("øØłŁı", "oOlLi", strict=True)},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
    **{sign: f"$^{digit}$" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{sign: f"$_{digit}$" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{
        sign: f"$\\{unicodedata.name(sign).split()[-1].lower().replace('lamda', 'lambda')}$"
        for sign in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        sign: f"$\\{unicodedata.name(sign).split()[-1].title().replace('Lamda', 'Lambda')}$"
        for sign in "ΓΔΘΛΞΠΣΥΦΨΩ"
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    r"""A character that the standard fonts lack is written as its code point.

    >>> print(escape("θ-DEA_1 & café--中"))
    $\theta$-DEA\_1 \& caf\'{e}-{}-U+4E2D
    """
    text = re.sub(r"[\s\x00-\x1f\x7f]+", " ", unicodedata.normalize("NFC", text))
    return "".join("-{}" if text.startswith("--", at) else _sign(s) for at, s in enumerate(text))


def escape_breakable(text: str) -> str:
    """The same, but a line may break inside a long word, such as a path or a list of parameters."""
    words = [
        re.findall(r"[^,/_\[]{0,7}.", word) if len(word) > 24 else [word] for word in text.split()
    ]
    return " ".join(r"\allowbreak{}".join(map(escape, pieces)) for pieces in words)


def _sign(sign: str) -> str:
    if sign in _SIGNS or sign.isascii():
        return _SIGNS.get(sign, sign)
    parts = unicodedata.normalize("NFD", sign)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"U+{ord(sign):04X}"


def width(text: str) -> float:
    """In digits of Computer Modern, and rather too much than too little."""
    return sum(_width(sign) for sign in text)


def _width(sign: str) -> float:
    if _sign(sign).startswith("U+"):
        return 8.5
    if sign in " .,:;'()[]-fijlrst":
        return 0.56 if sign in ".,il" else 0.8
    if sign.isdigit() or sign in "aceogz/$_†‡–":
        return 1
    if sign.islower() and sign not in "mw":
        return 1.15
    return 2.05 if sign in "MW—" else 1.67
