"""The words that hospitals use for how urgent a case is."""

import re

from nwfs_lab.tables import NO, YES, is_missing, words_of

ROUTINE, ADD_ON, URGENT, EMERGENCY = "routine", "add-on", "urgent", "emergency"
# "Urgence" and "urgencia" are left out, since they may mean either.
_CLASSES = {
    EMERGENCY: re.compile(r"\b(emerg|immediat|stat\b|notfall|spoed)|急诊|急診|(?<!準)緊急"),
    URGENT: re.compile(r"\b(urgent|urgency|expedited|acute?\b|akut|dringlich|dringend)|準緊急"),
}
_ADD_ON = re.compile(r"add ?ons?|added")
_URGENT = re.compile(
    r"\b(emerg|urgen|add ?ons?\b|added\b|immediat|expedited|stat\b|acute?\b|akut|notfall|dringlich|dringend|spoed)|急"
)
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
_NEGATION = re.compile(r"^(non|not|no|nicht|niet|nao|un|非) ?")
_HEADING = re.compile(r"\b(priorit|prioridad|urgen|emerg|add ?on|acuity|ncepod|dringlich|notfall|spoed|elective)|急")


def says_urgent(text: str) -> bool | None:
    """True for a word of urgency, False for one of routine, and None for neither or both."""
    words = " ".join(words_of(text))
    for phrase, negated in ((_NEGATION.sub("", words), True), (words, False)):
        urgent, routine = bool(_URGENT.search(phrase)), bool(_ROUTINE.search(phrase))
        if urgent != routine and (not negated or (phrase != words and _begins_with_a_class(phrase))):
            return urgent != negated
    return None


def _begins_with_a_class(phrase: str) -> bool:
    return bool(_URGENT.match(phrase) or _ROUTINE.match(phrase))


def is_urgent_under(text: str, heading: str) -> bool | None:
    """A yes means what its heading says: under "Add-on" that the case is urgent, under "Elective" that it is not."""
    answer = " ".join(words_of(text))
    if is_missing(text) or text == heading:
        return False
    if answer in YES or answer in NO:
        asked = says_urgent(heading)
        return None if asked is None else asked == (answer in YES)
    return says_urgent(text)


def heads_priorities(heading: str) -> bool:
    return bool(_HEADING.search(" ".join(words_of(heading))))


def priority_class(text: str, heading: str) -> str | None:
    """For a list, which has to tell an emergency from an urgent case. None if the words leave a doubt."""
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
    """As in "emergency - stood down" and "immediate reconstruction"."""
    others = [word for word in words_of(text) if says_urgent(word) is None]
    return "?" in text or not all(map(_BESIDE.fullmatch, others))
