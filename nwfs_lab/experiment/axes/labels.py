"""Find methods by what a user calls them: a label such as "ig(d=2)", or a heuristic's name for all its settings."""

from collections.abc import Container, Iterable, Mapping

from nwfs_lab.support import InputError, listed, unknown


def labels_called(name: str, labels: Mapping[str, str]) -> list[str]:
    """Return the labels that a name stands for: itself if it is one, and else all those of the heuristic so called.

    `labels` maps each label to its heuristic's name. Spaces, and the marks that reports add, do not matter.
    """

    def bare(text: str) -> str:
        return "".join(text.split()).rstrip("†‡§")

    if name in labels:
        return [name]
    if alike := [label for label in labels if bare(label) == bare(name)]:
        return alike
    return [label for label, heuristic in labels.items() if bare(heuristic) == bare(name)]


def one_label(name: str, labels: Mapping[str, str], role: str) -> str:
    """Return the one label that a name stands for, or raise InputError, which calls the method by its `role`."""
    found = labels_called(name, labels)
    if not found:
        raise unknown(role, name, labels)
    if len(found) > 1:
        options = listed(f'"{label}"' for label in found)
        raise InputError(f'The {role} "{name}" fits {len(found)} methods: {options}. Give one of these, in quotes.')
    return found[0]


def published_label(name: str, taken: Container[str]) -> str:
    """Return a free label for a method whose values come from a paper: its name, with " (published)" if need be."""
    while name in taken:
        name += " (published)"
    return name


def control_among(control: str | None, ours: Mapping[str, str], published: Iterable[str]) -> str | None:
    """Return the label of the control, the method that the others are tested against, or None if none is named.

    It is sought among our heuristics, which `ours` has by label, and among the names of a paper's methods.
    """
    labels = dict(ours)
    for name in published:
        label = published_label(name, [*labels, *labels.values()])
        labels[label] = label
    return None if control is None else one_label(control, labels, "control")
