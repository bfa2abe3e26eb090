"""Installed fonts for the characters that matplotlib's own font lacks."""

import contextlib
import unicodedata
from functools import cache


@cache
def fonts_for(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Return the families that matplotlib should fall back on, and the characters that no installed font has."""
    from matplotlib import font_manager

    def lacking_in(path: str, wanted: set[str]) -> set[str]:
        """Return those of the wanted characters that the font in a file does not have."""
        font = font_manager.get_font(path)
        return {character for character in wanted if not font.get_char_index(ord(character))}

    usual = font_manager.findfont(font_manager.FontProperties())
    visible = {character for character in characters if unicodedata.category(character) not in ("Cc", "Cf")}
    families: list[str] = []
    lacking = lacking_in(usual, visible)
    if not lacking:
        return families, lacking
    # matplotlib's own list is as old as its cache, and may lack a font that was installed for this very chart.
    for path in sorted(font_manager.findSystemFonts(), key=lambda path: ("bold" in path.lower(), path)):
        with contextlib.suppress(OSError, RuntimeError, NotImplementedError):  # such as a font of bitmaps
            if (still_lacking := lacking_in(path, lacking)) != lacking:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                lacking = still_lacking
    return families, lacking


def can_draw(text: str) -> bool:
    """Return whether the installed fonts have every character of a text."""
    return text.isascii() or not fonts_for(frozenset(text))[1]
