"""What MEI's definitions say about each staff: its part, its meter, its clef and its key."""

import re

from musicxml_lsp.formats.timed import meter_of, whole_number
from musicxml_lsp.score.items import Meter
from musicxml_lsp.source.parsing import Element

from .layers import Defaults
from .tree import Tree, children, descendants
from .tuplets import stated

_SYMBOLS = {"common": meter_of(4, 4), "cut": meter_of(2, 2)}
_COUNT = re.compile(r"[0-9]++(?:\s*+\+\s*+[0-9]++)*+")
_KEY = re.compile(r"0|([1-7])([sf])")
_OCTAVES = {"8": 1, "15": 2}


class StaffDefinitions:
    """As they stand at one point of the score. A staff of None stands for all."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._part_of: dict[str, str] = {}
        self.of_part: dict[str, list[str]] = {}
        """Each part, named for its first staff, with its staves from the top."""
        self.labels: dict[str, str] = {}
        self._meters: dict[str | None, Meter | None] = {}
        self._keys: dict[str | None, str] = {}
        self._clefs: dict[str | None, str] = {}
        self._pulses: dict[str | None, int] = {}
        self._proportions: dict[str | None, tuple[int | None, int | None]] = {}
        self._dur: str | None = None

    def __len__(self) -> int:
        return len(self._part_of)

    def part(self, staff: str, first: str | None = None) -> str:
        if staff not in self._part_of:
            self._part_of[staff] = staff if first is None else first
            self.of_part.setdefault(self._part_of[staff], []).append(staff)
        return self._part_of[staff]

    def defaults(self, staff: str) -> Defaults:
        meter = self._meters.get(staff, self._meters.get(None))
        # A meter that is given for some staves only is meant for all.
        if not self._meters.keys() & {staff, None} and len(set(self._meters.values())) == 1:
            meter = next(iter(self._meters.values()))
        return Defaults(
            meter,
            self._dur,
            self._pulses.get(staff, self._pulses.get(None)),
            self._proportions.get(staff, self._proportions.get(None)),
        )

    def key(self, staff: str) -> str | None:
        return self._keys.get(staff, self._keys.get(None))

    def clef(self, staff: str) -> str:
        return self._clefs.get(staff, self._clefs.get(None, "G 2"))

    def define(self, element: Element) -> None:
        """Take in a `<scoreDef>` or a `<staffDef>`."""
        self._dur = element.get("dur.default", self._dur)
        staff = element.get("n", "").strip() if element.tag == "staffDef" else None
        if any(element.get(f"meter.{name}") for name in ("count", "unit", "sym")):
            self._set_meter(staff, element, "meter.")
        self._set_key(staff, element.get("keysig") or element.get("key.sig"))
        self._set_clef(staff, element, "clef.")
        for child in children(element):
            self.take(staff, child)
        if pulses := self._tree.count(element, "ppq"):
            self._pulses[staff] = pulses
        if (proportion := stated(self._tree, element, "proport.")).actual:
            self._proportions[staff] = proportion.actual, proportion.normal
        if staff is not None and (label := element.get("label") or element.findtext("label")):
            self.labels.setdefault(staff, label.strip())
        for group in element.iter("staffGrp"):
            self._join(group)
        for definition in descendants(element, "staffDef"):
            self.define(definition)

    def take(self, staff: str | None, sign: Element) -> None:
        """Take in a meter, a key or a clef that is an element of its own."""
        if sign.tag in ("meterSig", "meterSigGrp"):
            self._set_meter(staff, sign, "")
        elif sign.tag == "keySig":
            self._set_key(staff, sign.get("sig"))
        elif sign.tag == "clef":
            self._set_clef(staff, sign, "")

    def _join(self, group: Element) -> None:
        symbols = [group.get("symbol"), *(child.get("symbol") for child in group.iterchildren("grpSym"))]
        staves = list(group.iterchildren("staffDef"))
        # Staves with names of their own are several instruments, such as first and second violins.
        named = sum(bool(each.get("label")) or each.find("label") is not None for each in staves)
        if "brace" in symbols and named < 2:
            for each in staves:
                self.part(each.get("n", "").strip(), staves[0].get("n", "").strip())

    def _set_meter(self, staff: str | None, element: Element, prefix: str) -> None:
        if staff is not None:
            self._meters[staff] = self._meter(element, prefix, self.defaults(staff).meter)
            return
        changed = {each: self._meter(element, prefix, old) for each, old in self._meters.items()}
        if len(meters := set(changed.values())) > 1:
            self._meters = changed
        else:
            self._meters = {None: meters.pop() if meters else self._meter(element, prefix, None)}

    def _meter(self, element: Element, prefix: str, before: Meter | None) -> Meter | None:
        """Read a meter. A count or a unit that is given alone keeps the other from the meter before.

        The result is None for a group of signatures, which may be alternatives.
        """
        count = element.get(f"{prefix}count", "").strip()
        unit = self._tree.count(element, f"{prefix}unit")
        if before and bool(count) != bool(element.get(f"{prefix}unit")) and not element.get(f"{prefix}sym"):
            old_count, old_unit = before.label.split("/")
            count, unit = (count, int(old_unit)) if count else (old_count, unit)
        if not (unit and _COUNT.fullmatch(count)):
            return _SYMBOLS.get(element.get(f"{prefix}sym", ""))
        span = self._tree.start_tag(element)
        meter = meter_of(sum(whole_number(term.strip(), span) for term in count.split("+")), unit)
        return meter._replace(label=f"{count}/{unit}") if meter else None

    def _set_key(self, staff: str | None, signature: str | None) -> None:
        if key := _KEY.fullmatch(signature or ""):
            if staff is None:
                self._keys.clear()
            self._keys[staff] = f"{'-' * (key[2] == 'f')}{key[1] or 0}"

    def _set_clef(self, staff: str | None, element: Element, prefix: str) -> None:
        shape, line = element.get(f"{prefix}shape"), element.get(f"{prefix}line")
        if shape in ("G", "F", "C") and line in ("1", "2", "3", "4", "5"):
            octaves = _OCTAVES.get(element.get(f"{prefix}dis", ""), 0)
            upward = element.get(f"{prefix}dis.place") == "above"
            self._clefs[staff] = f"{shape} {line} {octaves if upward else -octaves}"
