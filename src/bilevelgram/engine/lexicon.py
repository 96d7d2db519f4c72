"""Giving many words their classes, by how each starts, or as the keyword that it is."""

from collections.abc import Mapping

import numpy as np

from bilevelgram.engine.shapes import Bytes
from bilevelgram.engine.words import LOW_BYTES, Words, eights_at

_MAYBE_KEYWORD = 0x80
_SMALL = np.uint64(0x2020202020202020)  # makes letters small, and pads with blanks


class Lexicon:
    def __init__(self, default: int, starts: Mapping[str, int], keywords: Mapping[str, int]):
        """`starts` gives a class to words that start with one character, or with two.

        A keyword is told in any letter case, by its length and its first eight bytes.
        """
        table = np.full((256, 256), default, np.uint8)  # by second byte, then by first
        for start, kind in sorted(starts.items(), key=lambda each: len(each[0])):
            table[ord(start[1]) if start[1:] else slice(None), ord(start[0])] = kind
        for word in keywords:
            for first in word[0].lower() + word[0].upper():
                seconds = word[1:2].lower() + word[1:2].upper() or " \t\n\\"
                table[list(seconds.encode()), ord(first)] |= _MAYBE_KEYWORD
        self._table = table.ravel()
        ordered = sorted(keywords, key=_key)
        self._keys = np.array([_key(word) for word in ordered], np.uint64)
        self._lengths = np.array([len(word) for word in ordered])
        self._classes = np.array([keywords[word] for word in ordered], np.uint8)

    def classes(self, words: Words) -> Bytes:
        text = words.text
        pairs = text.array[1:].take(words.start).astype(np.uint16) << 8
        classes = self._table.take(pairs + text.array.take(words.start))
        (at,) = (classes >= _MAYBE_KEYWORD).nonzero()
        if at.size:
            classes &= _MAYBE_KEYWORD - 1
            length = words.length.take(at)
            keys = eights_at(text.data, words.start.take(at))[0]
            keys = keys & LOW_BYTES.take(length, mode="clip") | _SMALL
            nearest = self._keys[:-1].searchsorted(keys)
            found = (self._keys.take(nearest) == keys) & (self._lengths.take(nearest) == length)
            classes[at[found]] = self._classes.take(nearest[found])
        return classes


def _key(word: str) -> int:
    return int.from_bytes(word.encode()[:8], "little") | int(_SMALL)
