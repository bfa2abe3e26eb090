"""The words that hospitals use, in several languages, for how urgent a case is.

A log only asks whether a case was known in the morning, so there an add-on counts as urgent. A list that is to be
planned tells four classes apart. The patterns are matched against words in lower case, without accents or punctuation.
"""

import re

from nwfs_lab.tables import NO, YES, is_missing, words_of

ROUTINE, ADD_ON, URGENT, EMERGENCY = "routine", "add-on", "urgent", "emergency"
# The words that tell an emergency from an urgent case. "Urgence" and "urgencia" are left out: they may mean either.
_CLASSES = {
    EMERGENCY: re.compile(r"\b(emerg|immediat|stat\b|notfall|spoed)|急诊|急診|(?<!準)緊急"),
    URGENT: re.compile(r"\b(urgent|urgency|expedited|acute?\b|akut|dringlich|dringend)|準緊急"),
}
_ADD_ON = re.compile(r"add ?ons?|added")
# Any word for a case that was not planned, as in "emergency", "add on" or "Notfall".
_URGENT = re.compile(
    r"\b(emerg|urgen|add ?ons?\b|added\b|immediat|expedited|stat\b|acute?\b|akut|notfall|dringlich|dringend|spoed)|急"
)
# Any word for a planned case, as in "elective", "scheduled" or "programada".
_ROUTINE = re.compile(
    r"\b(ele[ck]ti|elettiv|elezione|eletiv|routine|scheduled|planned|normal\b|standard\b|regular\b|programm?(e|ee|ad[oa]|"
    r"at[oa])\b|geplant|gepland)|择期|擇期|予定|定時"
)
# What may stand beside the word of a class, as in "P1 - Emergency add-on (within 2 h)". "Was" or "downgraded" may not.
_BESIDE = re.compile(
    r"\d+|[a-z]|i+|iv|cat|category|class|level|grade|priority|ncepod|case|surgery|op|operation|procedure|list|patient|"
    r"inpatient|outpatient|day|add|ons?|addons?|added|semi|non|not|no|nicht|niet|nao|within|hrs?|hours?|mins?|"
    r"minutes|days|weeks?"
)
_NEGATION = re.compile(r"^(non|not|no|nicht|niet|nao|un|非) ?")  # as in "non urgent" and "unscheduled"
_HEADING = re.compile(r"\b(priorit|prioridad|urgen|emerg|add ?on|acuity|ncepod|dringlich|notfall|spoed|elective)|急")


def says_urgent(text: str) -> bool | None:
    """Return True if a text speaks of urgency, False if of routine, and None if of neither or both.

    A negation just before the word turns it round, as in "non-urgent" and "unscheduled".
    """
    words = " ".join(words_of(text))
    negated = _NEGATION.sub("", words)
    if negated != words and (_URGENT.match(negated) or _ROUTINE.match(negated)):
        opposite = _urgency_in(negated)
        if opposite is not None:
            return not opposite
    return _urgency_in(words)


def _urgency_in(words: str) -> bool | None:
    """Return True if there is a word of urgency, False if one of routine, and None if there is neither or both."""
    is_urgent = bool(_URGENT.search(words))
    is_routine = bool(_ROUTINE.search(words))
    return None if is_urgent == is_routine else is_urgent


def is_urgent_under(text: str, heading: str) -> bool | None:
    """Return whether a cell under this heading marks its case as urgent, or None if it does not say.

    A yes means what its heading says: under "Add-on" that the case is urgent, under "Elective" that it is not. An empty
    cell, or the heading repeated, is not urgent.
    """
    answer = " ".join(words_of(text))
    if is_missing(text) or text == heading:
        return False
    if answer in YES or answer in NO:
        asked = says_urgent(heading)
        return None if asked is None else asked == (answer in YES)
    return says_urgent(text)


def heads_priorities(heading: str) -> bool:
    """Return whether a heading, such as "Priority" or "Add-on", says that its column holds priorities."""
    return bool(_HEADING.search(" ".join(words_of(heading))))


def priority_class(text: str, heading: str) -> str | None:
    """Return ROUTINE, ADD_ON, URGENT or EMERGENCY for a cell under this heading, or None if its words leave a doubt."""
    is_urgent = is_urgent_under(text, heading)
    words = " ".join(words_of(text))
    if is_urgent is None or (says_urgent(text) is not None and _is_qualified(text)):
        return None
    if not is_urgent:
        return ROUTINE
    if words in YES:
        words = " ".join(words_of(heading))
    if _ADD_ON.fullmatch(words):
        return ADD_ON
    classes = [name for name, pattern in _CLASSES.items() if pattern.search(words)]
    is_negated = bool({"not", "non", "no"} & set(words.split()))
    return classes[0] if len(classes) == 1 and not is_negated else None


def _is_qualified(text: str) -> bool:
    """Return whether a question mark or another word may change what the word of a class means.

    Examples are "emergency - stood down" and "immediate reconstruction".
    """
    others = [word for word in words_of(text) if says_urgent(word) is None]
    return "?" in text or not all(map(_BESIDE.fullmatch, others))
