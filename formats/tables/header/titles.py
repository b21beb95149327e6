"""Which column each title of a header row names. Where a title could mean two things, the cells below it decide."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, Literal

from ..columns import Column, header_key, readable_columns
from ..languages import TITLES, folded
from ..numbers import CURRENCY_SIGNS
from ..periods import looks_like_dates
from ..units import LOCAL, is_unit, words_of, zone_named
from .parts import Match, join_parts

LONGEST_TITLE = 200
_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_SCHEDULED = r"scheduled|schedule|sched|schd|planned|published|crs"
_ACTUAL = r"actual|estimated"
_TIME_WORDS = re.compile(rf"{_SCHEDULED}|{_ACTUAL}|local|utc|gmt|zulu|\b(?:z|lt|lcl|loc|l|sch|pub)\b")
_VAGUE = {"aircraft", "ac", "aircrafttype", "from", "to"}  # beside a synonym, these tend to hold a tail or a name
_AIRPORT_TITLES = {"departure": "origin", "arrival": "destination"}
# The words by which a column of dates gives itself away. The first that fits decides.
_DATED_TITLES = {
    None: r"creat|updat|modif|chang|export|load|print|issu|snapshot|book|deliver|built|"
    r"check|as of|review|enter|approv|publish|regist|erstellt|geandert",
    "except_dates": r"except|excl|\bnot\b|\bnon\b|\bnicht\b|ausser|\bsauf\b|exceto",
    "effective_to": r"\b(to|till|dis|ends?|ending|last (date|day|flight|op\w*))\b|until|thru|through|disc|expir|"
    r"\b(bis|fin|fim|hasta|ate|jusqu\w*)\b",
    "effective_from": r"from|start|begin|first|since|\beff\b|effective|\b(ab|von|debut|desde|inicio)\b",
    "valid_dates": r"period|\bvalid(ity)?\b|\bdates|season|date range",
    "week_of": r"^week$",
}


def _ranked_titles(column: Column) -> Iterator[tuple[str, int]]:
    """A column's own name, its synonyms, the titles of exports, and then those in other languages."""
    exported = f"{column.exported_as},{TITLES.get(column.name, '')}".split(",")
    names = [(column.name, 0), *((name, 1) for name in column.synonyms.split(","))]
    for name, rank in [*names, *((name, rank) for rank, name in enumerate(exported, start=2))]:
        if key := header_key(name):
            yield key, rank


def titles_of(column: Column) -> list[str]:
    return [key for key, _ in _ranked_titles(column)]


@cache
def _known(table: str) -> dict[str, tuple[Column, int]]:
    """For each known title, its column and its rank."""
    known: dict[str, tuple[Column, int]] = {}
    for column in readable_columns(table):
        for key, rank in _ranked_titles(column):
            if key not in known or rank < known[key][1]:
                known[key] = column, rank
    return known


def match_titles(
    table: str, header: Sequence[tuple[str, str]], below: Sequence[Sequence[Any]], times: str, has_two_rows: bool
) -> dict[str, list[Match]]:
    """By column name, the best matches: more than one is a doubt. `header` has each title and the one over it."""
    ranked: dict[str, dict[tuple[int, ...], list[Match]]] = {}
    names = {column.name for column in readable_columns(table)}
    uppers = [over for _, over in header]
    for place, (title, over) in enumerate(header):
        if not (title or over) or len(title) + len(over[:1]) > LONGEST_TITLE:
            continue
        over = over[:LONGEST_TITLE]
        found, rows = _named_in_two_rows(table, title, over, has_two_rows and uppers.count(over) == 1)
        sample = _sample(below, place)
        if found is None or found[0].name in ("origin", "destination"):
            dated = _dated_title(title or over)
            dated = dated if dated and sum(map(looks_like_dates, sample)) > (len(sample) / 3 if found else 0) else None
            if dated:
                ranked.setdefault(dated, {}).setdefault((2,), []).append(Match((place,), is_guess=True))
                continue
        if found is None or (table == "fleets" and header_key(title) == "duration"):  # of a check only with a unit
            continue
        column, rank, stripped, note = found
        name = column.name
        if (
            column.kind == "clock"
            and sample
            and all(re.fullmatch(r"\D{3,}", str(cell)) for cell in sample[1:] or sample)
        ):
            name, rank, note = _AIRPORT_TITLES[name], 1000, ""
        is_fallback = rows == "upper"
        qualifies = _is_qualifier(over) or re.fullmatch(r"(?i)(local|utc|gmt) times?", over)
        if over and qualifies and column.kind != "code":
            note, rows = f"{note} {over}".strip(), "upper"
        order = (
            *_fitness(column, note, times),
            is_fallback,
            rank > 1,
            stripped if rank <= 1 else 0,
            rank,
            stripped,
            header_key(title) in _VAGUE,
        )
        ranked.setdefault(name, {}).setdefault(order, []).append(Match((place,), note, rank > 1, rows=rows))
    best = {name: by_order[min(by_order)] for name, by_order in ranked.items() if name in names}
    join_parts(best, [header_key(title) for title, _ in header], names)
    return best


def _named_in_two_rows(
    table: str, title: str, over: str, may_stand_alone: bool
) -> tuple[tuple[Column, int, int, str] | None, Literal["own", "upper", "both"]]:
    """`Arrival` over `Day` is not the days. An upper title that may stand alone has the lower as its remark."""
    both = (_named(table, f"{over} {title}") or _named(table, f"{title} {over}")) if over and title else None
    if both and not both[2]:
        return both, "both"
    if own := _named(table, title):
        return own, "own"
    if both:
        return both, "both"
    upper = _named(table, over) if may_stand_alone or not title else None
    if upper and (not title or upper[0].required or upper[0].kind == "days"):
        return (*upper[:3], f"{upper[3]} {title}".strip()), "upper"
    return None, "own"


def _sample(below: Sequence[Sequence[Any]], place: int) -> list[Any]:
    return [row[place] for row in below if place < len(row) and row[place] is not None]


def tells_when_made(title: str) -> bool:
    """Such dates say when a row was written, and not when it holds."""
    return bool(re.search(_DATED_TITLES[None], folded(title)))


def guess_period(best: dict[str, list[Match]], titles: Sequence[str], below: Sequence[Sequence[Any]]) -> None:
    """Two neighbouring columns of dates beside a pattern of days are its period, in whatever language."""
    if "days" in best and best.keys().isdisjoint(("date", *filter(None, _DATED_TITLES))):
        taken = {place for matches in best.values() for match in matches for place in match.places}
        free = (at for at, title in enumerate(titles) if title and at not in taken and not tells_when_made(title))
        places = [at for at in free if (sample := _sample(below, at)) and all(map(looks_like_dates, sample))]
        if len(places) == 2 and places[1] == places[0] + 1:
            best["effective_from"], best["effective_to"] = ([Match((place,), is_guess=True)] for place in places)


def note_in(table: str, title: str, column: Column) -> str:
    """What a title that the user has mapped says of its column's unit or time zone."""
    if (found := _named(table, title)) and found[0].name == column.name:
        return found[3].replace("actual", "").replace("estimated", "")
    bare = _spaced(_BRACKETS.sub("", title))
    if column.is_numeric:
        words = words_of(bare)
        letters = {"h", "k"} & set(words[-1:])  # any other lone letter is part of the name
        said = [word for word in words if is_unit(word) and (len(word) > 1 or word in letters or not word.isalpha())]
    else:
        said = re.findall(r"(?i)\b(?:(?:utc|gmt)(?: ?[+-] ?\d[\d:]*)?|zulu\b|local\b)", bare)
    return " ".join([*said, *_BRACKETS.findall(title)])


def _dated_title(title: str) -> str | None:
    words = " ".join(words_of(folded(_spaced(title))))
    return next((name for name, pattern in _DATED_TITLES.items() if re.search(pattern, words)), None)


def _spaced(title: str) -> str:
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title).replace("_", " ")


def _is_qualifier(text: str) -> bool:
    return all(is_unit(word) or _TIME_WORDS.fullmatch(word) for word in words_of(text))


def _named(table: str, title: str) -> tuple[Column, int, int, str] | None:
    """The column, the rank of its name, how much had to be taken off the title, and what that said."""
    known = _known(table)
    if found := known.get(header_key(title)):
        return *found, 0, " ".join(re.findall(f"[%{CURRENCY_SIGNS}]", title))
    bare, note = _BRACKETS.sub("", title), " ".join(_BRACKETS.findall(title))
    if found := known.get(header_key(bare)):
        return *found, 1, note
    for name, said, fits in _without_qualifiers(bare):
        if (found := known.get(header_key(name))) and fits(found[0]):
            return *found, 2, f"{said} {note}".strip()
    return None


def _without_qualifiers(title: str) -> Iterator[tuple[str, str, Callable[[Column], bool]]]:
    """`dep_time_utc` and `range_nm`: the name, the rest, and the columns of which the rest can be said."""
    text = _spaced(title).casefold()
    shift = re.search(r"(?<=utc|gmt) ?[+-] ?\d[\d:]*", text)
    name = text.replace(shift[0], "") if shift else text
    said = " ".join(_TIME_WORDS.findall(name)) + (shift[0] if shift else "")
    yield _TIME_WORDS.sub("", name), said, lambda column: not column.is_numeric
    words = words_of(text)
    for taken in range(1, min(len(words), 5)):
        for first in range(taken + 1):
            last = len(words) - taken + first
            if all(map(is_unit, rest := words[:first] + words[last:])):
                yield (
                    "".join(words[first:last]),
                    " ".join(rest),
                    lambda column: column.is_numeric or column.name == "block_time",
                )


def is_actual(note: str) -> bool:
    return bool(re.search(_ACTUAL, note.casefold()))


def _fitness(column: Column, note: str, times: str) -> tuple[int, int]:
    """Of several times, the scheduled one in the case's own basis comes first."""
    if column.kind not in ("clock", "days", "date"):
        return 0, 0
    zone = zone_named(note.casefold())
    is_own = zone == 0 if times == "utc" else zone in (None, LOCAL)
    basis = 0 if is_own else 1 if zone is None else 2
    return basis + 3 * is_actual(note), not (column.kind == "clock" and re.search(_SCHEDULED, note.casefold()))
