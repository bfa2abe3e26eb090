"""Methods by what a user calls them: a label such as "ig(d=2)", or a heuristic's name for all its settings."""

from collections.abc import Container, Iterable, Mapping

from nwfs_lab.support import InputError, listed, unknown


def labels_called(name: str, labels: Mapping[str, str]) -> list[str]:
    """`labels` has the heuristic of each. Spaces, and the marks that reports add, do not matter."""

    def key(text: str) -> str:
        return "".join(text.split()).rstrip("†‡§")

    return (
        [label for label in labels if label == name]
        or [label for label in labels if key(label) == key(name)]
        or [label for label, heuristic in labels.items() if key(heuristic) == key(name)]
    )


def one_label(name: str, labels: Mapping[str, str], role: str) -> str:
    found = labels_called(name, labels)
    if not found:
        raise unknown(role, name, labels)
    if len(found) > 1:
        options = listed(f'"{label}"' for label in found)
        raise InputError(f'The {role} "{name}" fits {len(found)} methods: {options}. Give one of these, in quotes.')
    return found[0]


def published_label(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += " (published)"
    return name


def control_among(control: str | None, ours: Mapping[str, str], published: Iterable[str]) -> str | None:
    labels = dict(ours)
    for name in published:
        label = published_label(name, [*labels, *labels.values()])
        labels[label] = label
    return None if control is None else one_label(control, labels, "control")
