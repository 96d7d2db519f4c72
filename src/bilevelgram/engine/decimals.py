"""Decimal numbers to floats with array arithmetic, which is several times quicker than `float`.

Every result is either provably the nearest float, or marked for `float` to convert.
"""

import numpy as np

from bilevelgram.engine.words import MARGIN, Keys, Words, eights_at
from bilevelgram.model.arrays import Bools, Floats, Ints

_U = np.uint64
_EACH_BYTE = 0x0101010101010101
# The last `count` bytes of an eight-byte word, which is little-endian.
_LAST_BYTES = np.array([(1 << 64) - (1 << 64 - 8 * count) for count in range(9)], _U)
_PART_ENDS = np.arange(0, MARGIN, 8)[:, None]  # counted back from the end of a word
_MAX_POWER = 22  # the largest power of ten that a float holds exactly
_POWERS = np.array([float(10**k) for k in range(_MAX_POWER + 1)])


def decimals(words: Words, *, fortran: bool) -> tuple[Floats, Bools]:
    """The words' values, and which of them are certain. One that is no number never is."""
    first = words.char()
    negative = first == ord("-")
    end = words.start + words.length
    length = words.length - (negative | (first == ord("+")))
    letter = words.text.array.take(end - 4) | 0x20
    (scaled,) = ((letter | fortran == ord("e")) & (length > 4)).nonzero()
    if scaled.size:
        scaled, exponents = _exponents(words, scaled, end)
        end[scaled] -= 4
        length[scaled] -= 4
    digits, places, certain = _digits(words, end, length)
    if scaled.size:
        places[scaled] -= exponents
    size = np.abs(places)
    certain &= size <= _MAX_POWER
    power = _POWERS.take(size, mode="clip")
    # Where both operands are exact, one operation rounds once, and so correctly.
    whole = digits.view(np.int64).astype(np.float64)
    values = whole / power
    if scaled.size:
        raised = scaled[places[scaled] < 0]
        values[raised] = whole[raised] * power[raised]
    (long,) = ((digits > _U(2**53)) & certain).nonzero()
    if long.size:
        values[long], safe = _quotients(digits.take(long), whole.take(long), power.take(long))
        certain[long] = safe & (places.take(long) >= 0)
    return negated(values, negative), certain


def negated(values: Floats, minus: Bools) -> Floats:
    """In place, and with no branch for the processor to guess."""
    values.view(_U)[...] ^= minus.astype(_U) << _U(63)
    return values


def _exponents(words: Words, which: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Those of the words whose exponent has C's form, `e+05`, and those exponents."""
    sign, tens, units = (words.text.array.take(end[which] - back) for back in (3, 2, 1))
    tens, units, minus = tens - ord("0"), units - ord("0"), sign == ord("-")
    given = (minus | (sign == ord("+"))) & (tens < 10) & (units < 10)
    size = tens.astype(np.intp) * 10 + units
    return which[given], np.where(minus, -size, size)[given]


def _digits(words: Words, end: Ints, length: Ints) -> tuple[Keys, Ints, Bools]:
    """The digits as a whole number, how many follow the point, and whether that worked."""
    count = max(min(-(-int(length[length.argmax()]) // 8), MARGIN // 8), 1)
    parts = eights_at(words.text.data, end - 8 * count, count)[::-1]
    parts = np.bitwise_xor(parts, _U(ord("0") * _EACH_BYTE), order="C")
    parts &= _LAST_BYTES.take(length - _PART_ENDS[:count], mode="clip")
    # A digit is now 0 to 9, and the point 0x1E.
    chars = parts.view(np.uint8)
    points = (chars == 0x1E).view(_U)
    faults = np.bitwise_or.reduce((chars > 9).view(_U) ^ points)
    certain = (faults == 0) & (length <= MARGIN)
    if np.count_nonzero(points):
        found, places = _close_up(parts, points)
        certain &= (found <= 1) & (length > found)
    else:
        places = np.zeros(length.size, np.int64)
        certain &= length > 0

    # Neighbouring digits are joined, then those pairs, and then those fours.
    for size in (1, 2, 4):
        lanes = parts.view(f"u{2 * size}")
        lanes *= 10**size << 8 * size | 1
        lanes >>= 8 * size
    total = parts[-1]
    if count == 3:
        certain &= total < _U(900)  # keeps the total below 2**63
    for part in parts[-2::-1]:
        total *= _U(10**8)
        total += part
    return total, places, certain


def _close_up(parts: Keys, points: Keys) -> tuple[Ints, Ints]:
    """Move the digits before the point up into its place. Counts points, and digits after one."""
    found, places, passed = np.zeros((3, parts.shape[1]), _U)
    parts ^= points * _U(0x1E)
    for k, (chars, point) in enumerate(zip(parts, points, strict=True)):
        found += point
        places += point * _U(0x0706050403020100 + 8 * k * _EACH_BYTE) >> _U(56)
        here = (point != 0).astype(_U)
        before = point - here | -passed if k else point - here
        passed |= here
        before &= chars
        before *= _U(0xFF)
        chars += before
        if k + 1 < len(parts):
            chars |= (parts[k + 1] >> _U(56)) * passed
    return (found * _U(_EACH_BYTE) >> _U(56)).view(np.int64), places.view(np.int64)


def _quotients(digits: Keys, whole: Floats, power: Floats) -> tuple[Floats, Bools]:
    """digits / power, where `whole` is digits rounded: a first quotient, plus its remainder's."""
    quotient = whole / power
    product = quotient * power
    (q_high, q_low), (p_high, p_low) = halves(quotient), halves(power)
    # Dekker's product: what rounding took from quotient * power, exactly.
    lost = ((q_high * p_high - product) + q_high * p_low + q_low * p_high) + q_low * p_low
    remainder = ((whole - product) - lost) + (digits.view(np.int64) - whole.astype(np.int64))
    correction = remainder / power
    # The correction is good to about 1e-16 of itself, so only a near tie is in doubt.
    below, above = quotient + correction * (1 - 1e-12), quotient + correction * (1 + 1e-12)
    return below, below == above


def halves(values: Floats) -> tuple[Floats, Floats]:
    """Two parts of 26 bits, whose products are exact."""
    scaled = values * (2**27 + 1)
    high = scaled - (scaled - values)
    return high, values - high
