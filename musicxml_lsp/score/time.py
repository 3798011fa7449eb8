"""Exact musical time, counted in ticks."""

from fractions import Fraction
from math import gcd, lcm

Number = int | Fraction
Time = Number

# Rich in factors, so that nearly all music is counted in integers. The rest becomes fractions.
QUARTER = 2**10 * 3**3 * 5**2 * 7 * 11 * 13


def divide(dividend: Number, divisor: Number) -> Number:
    return Fraction(dividend, divisor) if dividend % divisor else dividend // divisor


def magnitude(number: Number) -> Number:
    """`abs`, whose result mypy cannot type for a union."""
    return -number if number < 0 else number


def common_unit(first: Time, second: Time) -> Time:
    """The longest time of which both are whole multiples."""
    return divide(gcd(first.numerator, second.numerator), lcm(first.denominator, second.denominator))


def in_divisions(time: Time, divisions: Number) -> Number:
    return divide(time * divisions, QUARTER)


def decimal(number: Number) -> str | None:
    """A number as MusicXML writes it, if it has a short exact decimal form."""
    if number.denominator == 1:
        return str(number.numerator)
    scaled = magnitude(number) * 10**12
    if scaled.denominator != 1:
        return None
    whole, digits = divmod(int(scaled), 10**12)
    return f"{'-' * (number < 0)}{whole}.{digits:012}".rstrip("0")


def nearest_multiple(time: Time, unit: Time) -> Time:
    """The later of two that are equally near."""
    return (2 * time + unit) // (2 * unit) * unit
