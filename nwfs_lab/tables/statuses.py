"""Read a column of statuses, which says whether a hospital's case or a factory's order is going ahead.

Only whole phrases count, so that "not done" is not taken for "done". The patterns match a cell's words in lower case,
without accents, joined by single spaces.
"""

import re

from nwfs_lab.tables.grid import words_of

# "1 0" and "0 0" are the words of 1.0 and 0.0.
YES = {"yes", "y", "true", "1", "1 0", "x", "ja", "oui", "si"}
NO = {"no", "n", "false", "0", "0 0", "nein", "non", "nee"}
GOING_AHEAD, LEFT_OUT, CALLED, BEGUN, ENDED = "going ahead", "left out", "called", "begun", "ended"
_CANCELLED = (
    r"cancel(l?ed|lation)?|canx|canc|cancld|cx|cxl|cxld|cxd|cnx|cncl|called off|"
    r"no ?show(ed)?|dna|d n a|fta|did not (attend|arrive|show( up)?)|failed to attend|not attended|"
    r"abgesagt|abgesetzt|storniert|nicht erschienen|annulee?|cancelad[oa]|anulad[oa]|"
    r"suspendid[oa]|annullat[oa]|geannuleerd|afgezegd|已?取消|中止|キャンセル"
)
# These have other senses too, as in "postponed 1 hour" and "absent consent".
_PUT_OFF = r"postponed|deferred|withdrawn|absent|verschoben|reportee?|aplazad[oa]|rinviat[oa]|uitgesteld|延期"
_OFF = f"{_CANCELLED}|{_PUT_OFF}"
_WHO = r"(pt|patient|case|surgery|op|operation|procedure|hospital|surgeon|late|same day)"
_PHRASES = {
    # As in "patient cancelled" with any words after it, or "postponed" alone or with a reason: "postponed due to flu".
    LEFT_OUT: rf"({_WHO} )*(({_CANCELLED})( .*)?|({_PUT_OFF})( (by|due to|because|{_WHO}|no|not)\b.*)?)",
    GOING_AHEAD: r"scheduled|booked|confirmed|planned|listed|on (the )?list|active|going ahead|go ahead|proceed(ing)?|"
    r"ok|expected|arrived|checked in|admitted|on (the )?ward|ready|waiting|not started|add ?on|added|"
    r"geplant|bestatigt|programmee?|confirmee?|programad[oa]|confirmad[oa]|programmat[oa]|gepland|bevestigd",
    CALLED: r"called|sent for|(in )?holding|in pre ?op",
    BEGUN: r"started|in progress|under ?way|ongoing|in (the )?(room|or|theat(re|er)|surgery)",
    ENDED: r"done|completed?|finished|(in )?(recovery|pacu)|discharged",
}
# A reason may follow a word of cancelling, but these words may take it back, as in "cancelled but rebooked".
_DOUBT = re.compile(
    r"\b(if|unless|maybe|may|might|poss\w*|prob\w*|likely|pending|request\w*|tbc|query|risk|list|slot|fill\w*|"
    r"replace\w*|reinstated|rebooked|relisted|rescheduled|reversed|revoked|error|mistake|now|but|then|back|until|till|"
    r"(?<!due )(?<!failed )to|from|today|yesterday|last|previous\w*|earlier|later|once|twice|test\w*|sample|no$|false|"
    r"yet|so far|still|coming|en route|way|ahead|proceed\w*|confirmed|arrived|\d+ (h|hrs?|hours?|mins?|minutes))\b"
)
_HEADING = re.compile(
    r"((case|booking|surgery|op|appointment|list|patient|schedule) )?(status|state|statut|estado|stato)"
)


def _phrase(text: str) -> str:
    """Return the text's words as the patterns expect them: in lower case, and joined by single spaces."""
    return " ".join(words_of(text.lower()))


def heads_statuses(heading: str) -> bool:
    """Tell whether a heading is that of a column of statuses, such as "Case status" or "Is cancelled"."""
    words = " ".join(words_of(heading))
    return bool(_HEADING.fullmatch(words) or re.fullmatch(rf"(is )?({_OFF})", words)) and words != "dna"


def may_be_off(text: str) -> bool:
    """Tell whether the text has a word of cancelling or postponing anywhere in it."""
    return bool(re.search(rf"\b({_OFF})\b", _phrase(text)))


def status_of(text: str, heading: str) -> str | None:
    """Return the status that a cell states, such as GOING_AHEAD or LEFT_OUT, or None if its words leave a doubt.

    An empty cell is going ahead. Under a heading such as "Cancelled", yes and no answer the heading.
    """
    words = _phrase(text)
    if not text.strip("-–— "):
        return GOING_AHEAD
    if "?" in text:
        return None
    if words in YES | NO and may_be_off(heading):
        return LEFT_OUT if words in YES else GOING_AHEAD
    first_part = _phrase(re.split(r"[-–—:;,(/]", text)[0])
    if re.fullmatch(_PHRASES[LEFT_OUT], first_part):
        return None if _DOUBT.search(words) else LEFT_OUT
    for status, pattern in _PHRASES.items():
        if re.fullmatch(pattern, words):
            return None if status == LEFT_OUT and _DOUBT.search(words) else status
    return None
