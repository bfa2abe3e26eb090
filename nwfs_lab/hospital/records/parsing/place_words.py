"""What the headings of a hospital's log mean: which place each names, and whether that is entered or left.

"OR In" is the time of entering the operating room, and "Sortie SSPI" that of leaving recovery. The words are those of
several languages.
"""

import re
from typing import NamedTuple

from nwfs_lab.tables import words_of

# Each pattern matches whole words of a heading, in lower case and without accents. ".*" stands for the rest of a word,
# since Chinese and Japanese have no spaces.
_IN = (
    "in|into|start(ed)?|begin|began|enter(ed)?|entry|arriv(e|ed|al|ee|o)|admit(ted)?|admission|from|incision|"
    r"ein|an|von|\w*beginn|\w*eintritt|ankunft|einfahrt|einschleus\w+|schnitt|entree|debut|entra[dt]a|inicio|"
    "ingress?o|inizio|llegada|chegada|aankomst|binnen|.*(入|开始|開始).*"
)
_OUT = (
    "out|end(ed)?|stop|finish(ed)?|leave|left|exit|depart(ure|ed)?|discharged?|until|clos(e|ure)|"
    r"aus|ab|bis|\w*ende|\w*austritt|ausfahrt|ausschleus\w+|entlassung|naht|sortie|fin|salida|egreso|alta|saida|fim|"
    "termino|uscita|fine|dimissione|uit|einde?|vertrek|ontslag|.*(出|退|结束|終了).*"
)
_CUT_OR_STITCH = "incisione|incisao|incisie|fermeture|cierre|suture|sutura|chiusura|sluiten"
_ANY_ROOM = "room|salle|sala|saal|raum|kamer"
_ANAESTHESIA = "an(a?e|a)sth?es\\w+|ana?esthetic|induction|induccion|inducao|induzione|einleitung|inleiding|block"
# The operating room itself.
_THEATRE = (
    r"or|ot|theat(re|er)|wheels|operating|(op|operations)?saal\w*|quirofano|operatiekamer|pabellon|"
    ".*(手术室|手術室|手术间).*"
)
# The whole department. A log with no heading for the room means the room by these.
_SUITE = (
    "bloc|blocco|bloque|bloco|theat(re|er)s|(area|zona|unidad|centro) (quirurgic|cirurgic)[ao]|"
    r"(or|theat(re|er)|operating|surgical) (suite|department|dept|complex)|op ?(bereich|trakt|abteilung)|"
    r"ok ?complex|(ein|aus)schleus\w+"
)
# The kinds of place. The first that matches decides: a "salle de réveil" is recovery, and so is a "recovery bay".
_KINDS = (
    (
        "recovery",
        r"pacu|recovery|recov|post|postop\w*|icu|awr|aufwach\w*|ausleitungsraum|sspi|reveil|urpa|ucpa|s?rpa|"
        r"recuperac\w+|reanimacion|despertar|recobro|risveglio|verkoever\w*|uitslaap\w*|.*(恢复|复苏|回復).*",
    ),
    (
        "holding",
        r"hold(ing)?|pre|preop\w*|prean\w+|presala|prequirofano|checkin|check in|ward|bay|wait(ing)?|reception|"
        r"(op)?schleuse|warte\w*|(einleitungs|vorbereitungs|narkose)raum|accueil|attente|espera|acogida|attesa|"
        r"accoglienza|wacht\w*|.*(术前|等候|诱导室).*|"
        rf"({_ANAESTHESIA}|prep\w*|admissions?) ({_ANY_ROOM})|"  # "anaesthetic room"
        rf"({_ANY_ROOM}) (d[aei]? )?({_ANAESTHESIA}|prepar\w+|admission)",  # "salle d'induction"
    ),
    # The patient's preparation, which may be done in the operating room as well as before it.
    ("preparation", r"prep|prepar\w+|vorbereitung|voorbereiding|check"),
    # As in "sala operatoria".
    ("theatre", rf"({_ANY_ROOM}) (d[aei]? )?(opera\w+|op|intervention|cirugia|cirurgia|cirurgica)"),
    ("suite", _SUITE),
    ("theatre", _THEATRE),
    ("room", "room|salle|sala"),
    ("suite", "op|ok"),
    ("holding", "admission|admision|admissao|aufnahme|accettazione|opname"),
    (
        "surgery",
        "surgery|surgical|surg|operation|procedure|intraop|incisione?|incisao|incisie|schnitt|chirurgie|"
        "intervention|cirugia|cirurgia|intervento|operatie|.*(手术|手術).*",
    ),
    ("recovery", "rec|phase"),
)
_BEGINS_OR_ENDS = r"start(ed)?|begin|\w*beginn|end(ed)?|\w*ende|einde?|finish(ed)?"
# Beside a room's name, these tell of something other than the patient's coming in.
_NOT_AN_ENTRY = (
    r"ready|set ?up|clean\w*|sen[dt]|call(ed)?|request(ed)?|book(ed)?|bereit|freigabe|\w*reinigung|abruf|prete?|"
    "appel|nettoyage|list[ao]|limpieza|pront[ao]|limpeza|pulizia|chiamata|gereed|klaar"
)
# The joint of two words that are written as one, as in ORIN and PACUOUT.
_GLUED = re.compile(r"(?:(?<=^or)|(?<=pacu|hold)|(?<=^pre)|(?<=preop))(?=in$|out$)")


class PlaceMeaning(NamedTuple):
    """What one heading says: the kind of place that it names, if any, and whether the patient enters or leaves it."""

    kind: str | None  # holding, preparation, room, surgery, recovery, or the suite that has them all
    enters: bool
    leaves: bool

    @property
    def enters_room(self) -> bool:
        """Whether the heading is that of entering the operating room."""
        return self.kind == "room" and self.enters

    @property
    def leaves_room(self) -> bool:
        """Whether the heading is that of leaving the operating room."""
        return self.kind == "room" and self.leaves


def _has(pattern: str, heading: str) -> bool:
    """Return whether the pattern matches one or more whole words of the heading."""
    words = [part for word in words_of(heading) for part in _GLUED.split(word)]
    whole_words = pattern.replace(".*", r"\S*")
    return bool(re.search(rf"(?<!\S)(?:{whole_words})(?!\S)", " ".join(words)))


def names_a_moment(heading: str) -> bool:
    """Return whether a heading speaks of a moment, such as "In", "End" or "Incision"."""
    return _has(f"{_IN}|{_OUT}|{_CUT_OR_STITCH}", heading)


def meanings_of(headings: list[str]) -> list[PlaceMeaning]:
    """Return what each of the headings of a log's stages means. They are read together, as each other's context."""
    kinds = _kinds(headings)
    may_enter = [not _has(_OUT, heading) and not _has(_NOT_AN_ENTRY, heading) for heading in headings]
    says_in = [may and _has(_IN, heading) for may, heading in zip(may_enter, headings, strict=True)]
    # A bare place is the time of entering it. But beside "OR In", "OR Available" is not that.
    room_entry_is_named = ("room", True) in zip(kinds, says_in, strict=True)
    entered_when_bare = {"holding", "recovery", "suite"} | (set() if room_entry_is_named else {"room"})
    meanings = []
    for position, (heading, kind) in enumerate(zip(headings, kinds, strict=True)):
        enters = says_in[position] or (may_enter[position] and kind in entered_when_bare)
        leaves = _has(_OUT, heading) and not _has("in|into", heading)
        meanings.append(PlaceMeaning(kind, enters, leaves))
    return meanings


def _kinds(headings: list[str]) -> list[str | None]:
    """Return the kind of place that each heading names, or None. The operating room is "room", whatever its word.

    Some words take their meaning from the other headings: "bloc" is the room only where no "salle" is.
    """
    named = [_kind_alone(heading) for heading in headings]
    has_room = "theatre" in named or "room" in named
    spanish = [position for position, heading in enumerate(headings) if _has("quirofano|pabellon", heading)]
    kinds = []
    for position, (heading, kind) in enumerate(zip(headings, named, strict=True)):
        if kind == "theatre" or (kind == "suite" and not has_room):
            kind = "room"
        elif kind == "room" and spanish and not spanish[0] < position < spanish[-1]:
            kind = "holding"  # before or after the "quirófano", a "sala" is the ward
        elif kind == "suite" and not _has(_SUITE, heading):
            # Beside a "Saal", German's "OP" is the department if it is entered or left, and else the operation.
            kind = "suite" if _has(f"{_IN}|{_OUT}", heading) and not _has(_BEGINS_OR_ENDS, heading) else "surgery"
        kinds.append(kind)
    return kinds


def _kind_alone(heading: str) -> str | None:
    """Return the kind of place that a heading names if it is read alone, or None."""
    return next((kind for kind, pattern in _KINDS if _has(pattern, heading)), None)
