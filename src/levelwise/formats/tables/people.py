"""The resources that one cell names: `Crane[200%]`, `2 Welders`, `Ann & Bob`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.persons import is_job, is_person
from levelwise.formats.tables.sheets import folded
from levelwise.formats.tables.values import is_nothing

_QUANTITY = r"(?P<units>-?\d[\d.,]*\s*%?)"
_FORMS = (
    re.compile(r"(?P<name>[^\[\]]+)\[(?P<units>[^\[\]]*)\]"),
    re.compile(rf"(?P<name>.+)\(\s*{_QUANTITY}\s*\)"),
    re.compile(rf"(?P<name>.+)(?:[:=*×]|\sx)\s*{_QUANTITY}"),
    re.compile(r"(?P<name>.*[^\W\d]\.?)(?: | ?- ?)(?P<units>\d{1,3} ?%)"),
    re.compile(rf"{_QUANTITY}\s*(?:[*×]|x\s)(?P<name>.+)"),
)
# `2 Welders`, but not `50 t crane`.
_COUNTED = re.compile(
    r"(?P<units>\d{1,3}) (?!(?:t|to|tons?|tonnes?|tonnen|m|mm|ft|in|inch|kg|kw|kva|man|person)\b)"
    r"(?P<name>[^\W\d]{2}.*)",
    re.IGNORECASE,
)
_HEADS = re.compile(
    r"(?i)(\d{1,4}) ?(people|persons?|pax|m[ae]n|personas?|pessoas?|personen|orang|чел|[人名명])"
)
VECTOR = re.compile(r"[(\[] ?\d+(?:[,;] ?\d+| \d+)+ ?[)\]]")  # the units of R1, R2 and so on
_WITH_PART = re.compile(r"(?:^|[;\n.] *)(\w+(?: \w+)?): *[^\W\d]")  # `Ann: plan, dig; Bob: pour`
_BULLET = re.compile(r"^(?:[-•·*]|\d[.)]) +")
ALL_BUT = re.compile(r"(?i)(\w+) (?:except|but|außer|excepto|exceto|menos|sauf|кроме) (.+)")
_PRINTED = re.compile(r"[\[{](['\"].*)[\]}]")  # by a program: `['Ann']`, `{'Mason': 2}`
_PROPER = re.compile(r"[A-ZÀ-ÞА-Я][a-zß-ÿа-я]+( [A-ZÀ-ÞА-Я][^\W\d]*\.?)?|[一-鿿가-힣]{2,4}")
_KOREAN_NAME = re.compile("[가-힣]{3}(?<!팀)")  # it has no blank; 팀 is a team
_CHINESE_NAME = re.compile("[一-鿿]{2,3}")
_OUTSIDE_BRACKETS = r"(?![^\[\]()]{0,30}[\])])"
_LIST_MARK = re.compile(rf"[,\n、，；|]{_OUTSIDE_BRACKETS}")
_AND = r"\s(?:and|und|y|e|et|en|i|и|och|og|dan|và|ve)\s"
_JOINT = re.compile(rf"(?:&&|[/+&・／＆＋·]|{_AND}|\s-\s){_OUTSIDE_BRACKETS}")
_EVERYBODY = re.compile(
    folded(
        r"all|all (the )?(teams?|group|(team |group )?members?|staff|of us)|every ?(one|body)|"
        r"(the )?(whole|entire|full) (team|group)|alle|"
        r"todos( (os|los) (integrantes|membros|miembros))?|"
        r"(equipo|equipe|grupo) complet[oae]|todo el equipo|geral|ambos|beide|both|공동|"
        r"оба|обе|cả team|toàn đội|(all )?together|zusammen|juntos|ensemble|"
        r"tous|tout le monde|toute l'equipe|tutti|iedereen|wszyscy|herkes|semua|"
        r"toda (a|la) equipe|todo o (grupo|time)|todo el grupo|todas|tous les membres|allen|alla|"
        r"alle (team)?mitglieder|(das )?(ganze|gesamte)s? team|gemeinsam|kaikki|mindenki|všichni|"
        r"cały zespół|tutto il (team|gruppo)|tüm ekip|semua anggota|toàn bộ( nhóm)?|все участники|"
        r"팀 ?전체|팀원 ?(전체|전원)|공통|全组|全体人员|所有成员|"
        r"mọi (người|thành viên)|(tất cả|các) thành viên|"
        r"tất cả|cả nhóm|все|вся команда|всі|全员|全員|全体|全体[成组]员|所有人|전원|전체|모두"
    )
)
_THE_TEAM = re.compile(
    folded(
        r"(the |el |o |a |l'|das )?(team|group|groupe|gruppe|grupo|gruppo|equipo|equipe|equipa)|"
        r"(team|group) members?|zespół|nhóm|команда|группа|小组|团队|チーム|팀"
    )
)
_NOBODY = re.compile(
    r"\[.*\]|tb[dac]|unassigned|not assigned|nobody|no one|sin asignar|non assigne|未定|\?+|"
    r"to be (assigned|decided|determined)|por definir|a definir|niemand|offen|待定"
)


def plain_name(name: str) -> str:
    return folded(name).rstrip(".")


def means_everybody(name: str, among_persons: bool = False) -> bool:
    """As `All` does, but not `All-terrain crane`. Among persons, `Team` does too."""
    text = folded(name)
    return bool(_EVERYBODY.fullmatch(text) or (among_persons and _THE_TEAM.fullmatch(text)))


def named_people(texts: list[str]) -> tuple[set[str], set[str]]:
    """The names in a column's lists, and those of them that are known as persons or jobs."""
    bare = (re.sub(r"[(\[].*?[)\]]", "", text) for text in set(texts))
    parts = (
        part for text in bare for part in re.split(r"[,;/&+\n、，]| (?:and|und|y|e|et) ", text)
    )
    names = {*filter(None, map(str.strip, parts))}
    return names, {n for n in names if is_person(n) or is_job(n) or means_everybody(n)}


class Names:
    """Parts the cells of one column. `is_listed` tells whether a sheet of resources has a name.

    Where the column is one of `owners`, it names people, and `and` always parts two of them.
    """

    def __init__(
        self, cells: Iterable[str], is_listed: Callable[[str], bool], owners: bool
    ) -> None:
        self._is_listed, self._owners, cells = is_listed, owners, [*cells]
        self._family_first = _are_family_first(cells)
        pieces = {plain_name(piece) for cell in cells for piece in self._pieces(cell)}
        self._company = defaultdict(set)  # the pieces in which each part occurs
        for piece in pieces:
            for part in _JOINT.split(piece):
                self._company[plain_name(self._split(part.strip())[0])].add(piece)

    def parted(self, text: str) -> list[tuple[str, str | None]]:
        """Each name with its units, if it has any."""
        if VECTOR.fullmatch(text):
            return [(f"R{n}", units) for n, units in enumerate(re.findall(r"\d+", text), 1)]
        parts = (part for piece in self._pieces(text) for part in self._team(piece))
        if self._owners:  # `Front end: Ann` is Ann
            parts = (re.sub(r"^[^:：]+[:：]\s*(?=[^\W\d])", "", part) for part in parts)
        if self._owners:  # and so is `Ann (lead)`, if she also occurs alone
            parts = (self._without_remark(part) for part in parts)
        return [self._singular(*self._split(part)) for part in parts if not _is_nobody(part)]

    def _singular(self, name: str, units: str | None) -> tuple[str, str | None]:
        """`2 Masons` are two of `Mason`, if that occurs too."""
        several = units not in (None, "1") and name.endswith("s") and not self._is_listed(name)
        known = self._company.get(plain_name(name[:-1])) or self._is_listed(name[:-1])
        return name[:-1] if several and known else name, units

    def _without_remark(self, part: str) -> str:
        """Also if it is a role, which the same person has at one time and others at another."""
        if (bare := re.sub(r"\s*\(\D*\)$", "", part)) == part:
            return part
        own, remark = plain_name(bare) + " (", plain_name(part[len(bare) :])
        twice = [name for name in self._company if name.startswith(own)][1:]
        role = twice and any(n.endswith(remark) and not n.startswith(own) for n in self._company)
        return bare if self._company.get(plain_name(bare)) or role else part

    def _pieces(self, text: str) -> list[str]:
        if printed := _PRINTED.fullmatch(text):
            text = re.sub("['\"]", "", printed[1])
        elif text[:1] == "[":
            text = re.sub(r"\[([^\[\]]+)\]", _unless_placeholder, text)
        if self._owners and (named := _WITH_PART.findall(text)) and is_person(named[0]):
            return named
        if ";" in text or self._family_first:
            return [piece.strip() for piece in re.split(r"[;\n]", text)]
        pieces: list[str] = []
        for piece in _LIST_MARK.split(text):
            # A listed name such as `Smith, John` stays whole.
            if pieces and self._is_listed(self._split(f"{pieces[-1]},{piece}")[0]):
                pieces[-1] += f",{piece}"
            else:
                pieces.append(piece)
        return [re.sub(r"^(and|&) ", "", _BULLET.sub("", piece.strip())) for piece in pieces]

    def _team(self, piece: str) -> list[str]:
        """`Ann/Bob` are two if one of them also occurs without the other, unlike `QA/QC`."""
        if self._is_listed(self._split(piece)[0]) or is_nothing(piece):
            return [piece]
        parts = [part.strip() for part in _JOINT.split(piece)]
        if len(parts) == 1:
            words = piece.split()
            alone = all(plain_name(word) in self._company for word in words)
            alone |= all(map(_KOREAN_NAME.fullmatch, words))
            alone |= all(_CHINESE_NAME.fullmatch(word) and is_person(word) for word in words)
            return (words if alone else self._run_together(words)) if self._owners else parts
        apart = [
            self._is_listed(part) or len(self._company[plain_name(self._split(part)[0])]) > 1
            for part in parts
        ]
        spaced = " + " in piece or (self._owners and re.search(rf"\s(/|&&?)\s|{_AND}", piece))
        worded = all(re.search(r"[^\W\d]", part) for part in parts)
        sure = all(apart) if " - " in piece else any(apart) or spaced
        sure = sure or all(map(is_person, parts))
        if self._owners and " - " not in piece:  # unlike `R&D` and `Health & safety`
            sure = sure or any(map(is_person, parts)) or all(map(_PROPER.fullmatch, parts))
        return parts if (worded and sure) or all(map(_COUNTED.fullmatch, parts)) else [piece]

    def _run_together(self, words: list[str]) -> list[str]:
        """Two full names with only a blank between them, of which one also occurs alone."""
        for cut in range(2, len(words) - 1):
            both = [" ".join(words[:cut]), " ".join(words[cut:])]
            known = [plain_name(name) in self._company for name in both]
            if all(known) or (any(known) and all(map(is_person, both))):
                return both
        return [" ".join(words)]

    def _split(self, piece: str) -> tuple[str, str | None]:
        if len(piece) < 300 and not self._is_listed(piece):
            for form in _FORMS:
                if (match := form.fullmatch(piece.strip())) and match["name"].strip():
                    return match["name"].strip(), match["units"].strip()
            if heads := _HEADS.fullmatch(piece.strip()):
                return "People", heads[1]
            if match := _COUNTED.fullmatch(piece.strip()):
                return match["name"], match["units"]
        return piece, None


def _unless_placeholder(bracketed: re.Match[str]) -> str:
    """The names without their brackets; a template's `[Name]` keeps them."""
    text = bracketed[1].strip()
    return bracketed[0] if IN_HEADINGS.concepts(text) and not is_person(text) else text


def _are_family_first(cells: list[str]) -> bool:
    """Whether all are written like `Lee, Ann`, so that a comma does not part two people."""
    names = {name.strip() for cell in cells for name in cell.split(";")}
    pairs = [name.split(",") for name in names if not means_everybody(name)]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        return False
    family, given = ({pair[part].strip() for pair in pairs} for part in (0, 1))
    known = [sum(map(is_person, each)) / len(each) for each in (family, given)]
    return family.isdisjoint(given) and known[0] < 0.3 and known[1] >= 0.5


def _is_nobody(name: str) -> bool:
    return is_nothing(name) or bool(_NOBODY.fullmatch(folded(name)))
