"""Which children an element may have, and in which order: a finite automaton over their names."""

from collections import deque
from collections.abc import Iterable, Sequence

from musicxml_lsp.source.parsing import Element

from .xsd import definition, kind_of

State = frozenset[int]
"""Empty once a name has been read that may not come there."""

PARTICLES = ("element", "sequence", "choice", "group")


class Grammar:
    def __init__(self, particles: Iterable[Element]) -> None:
        self.declarations: dict[str, Element] = {}
        """Each child's `element` in the XSD."""
        self._free: list[list[int]] = [[]]
        self._named: dict[int, tuple[str, int]] = {}
        self._moves: dict[State, dict[str, State]] = {}
        self._end = self._chain(particles, 0)
        self.start = self._closure([0])

    def moves(self, state: State) -> dict[str, State]:
        """The names that may come next, in the schema's order, and where each leads."""
        if (moves := self._moves.get(state)) is None:
            targets: dict[str, list[int]] = {}
            for name, target in (self._named[node] for node in sorted(state) if node in self._named):
                targets.setdefault(name, []).append(target)
            moves = self._moves[state] = {name: self._closure(nodes) for name, nodes in targets.items()}
        return moves

    def after(self, names: Iterable[str], state: State | None = None) -> State:
        state = self.start if state is None else state
        for name in names:
            if not (state := self.moves(state).get(name, frozenset())):
                break
        return state

    def may_end(self, state: State) -> bool:
        return self._end in state

    def accepts(self, names: Iterable[str]) -> bool:
        return self.may_end(self.after(names))

    def bridge(self, state: State, name: str | None) -> Sequence[str] | None:
        """The fewest children that must come before one of this name can, or before the end."""
        queue: deque[tuple[State, tuple[str, ...]]] = deque([(state, ())])
        seen = {state}
        while queue:
            state, between = queue.popleft()
            if self.may_end(state) if name is None else name in self.moves(state):
                return between
            for step, target in self.moves(state).items():
                if target not in seen:
                    seen.add(target)
                    queue.append((target, (*between, step)))
        return None

    def _closure(self, nodes: list[int]) -> State:
        reached = set(nodes)
        while nodes:
            new = set(self._free[nodes.pop()]) - reached
            reached |= new
            nodes += new
        return frozenset(reached)

    def _node(self, *sources: int) -> int:
        self._free.append([])
        for source in sources:
            self._free[source].append(len(self._free) - 1)
        return len(self._free) - 1

    def _chain(self, particles: Iterable[Element], node: int) -> int:
        for particle in particles:
            if kind_of(particle) in PARTICLES:
                node = self._repeated(particle, node)
        return node

    def _repeated(self, particle: Element, node: int) -> int:
        least, most = int(particle.get("minOccurs", "1")), particle.get("maxOccurs", "1")
        exits = []
        for count in range(max(least, 1) if most == "unbounded" else int(most)):
            if count >= least:
                exits.append(node)
            node = self._once(particle, entry := self._node(node))
            if most == "unbounded":
                self._free[node].append(entry)
        return self._node(node, *exits)

    def _once(self, particle: Element, node: int) -> int:
        match kind_of(particle):
            case "element":
                name = particle.get("name", "")
                self.declarations.setdefault(name, particle)
                self._named[node] = name, (target := self._node())
                return target
            case "choice":
                options = (option for option in particle if kind_of(option) in PARTICLES)
                return self._node(*[self._repeated(option, node) for option in options])
            case "group":
                group = definition("group", particle.get("ref", ""))
                return self._chain(() if group is None else group, node)
        return self._chain(particle, node)
