"""A jump to a segno or a coda that is nowhere."""

from collections.abc import Iterator

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.naming import measure_name
from musicxml_lsp.edit.xml import New
from musicxml_lsp.rules.base import Ranks, Site
from musicxml_lsp.score import play_order as order
from musicxml_lsp.score.words import quoted

from .posts import Fault, Post, PostsIn

_TARGETS = {order.DAL_SEGNO: order.SEGNO, order.TO_CODA: order.CODA}
_SECTION_ENDS = (order.SECTION_END, order.REPEAT_END)
_RENAME = Kind("jump: give it its target's name", Permit(anywhere=("sound",)))
_MARK = Kind("jump: add its target", Permit(anywhere=((Verb.ADDED, Aspect.SIGN),)))


def faults(site: Site, posts_in: PostsIn) -> Iterator[Fault]:
    for post in _jumps(site, posts_in):
        target, names = _TARGETS[post.name], site.order.names[_TARGETS[post.name]]
        places = site.order.places(target)
        # The jump to a coda is often drawn with the coda's own sign.
        if not places or (target == order.CODA and places == [site.index]):
            fault = Fault(
                f"This jump goes to a {target}, but the score has none.", post.place, _marking, post
            )
        elif post.label is not None and names and not site.order.places(order.named(target, post.label)):
            message = f"This jump goes to the {target} {quoted(post.label)}, but no {target} has that name."
            fault = Fault(message, post.place, _renaming, post)
        else:
            continue
        first = site.of_rank(site.poll(_has_post, _first_with_it, post.name, posts_in))
        if first.key == site.key or not _has_jump(first, post, posts_in):
            yield fault


def _has_post(site: Site, name: str, posts_in: PostsIn) -> bool:
    return any(post.name == name for post in posts_in(site))


def _first_with_it(ranks: Ranks[bool], *_: object) -> int:
    return ranks[True][0] if True in ranks else 0


def _jumps(site: Site, posts_in: PostsIn) -> list[Post]:
    """Return one jump of each kind. A `<sound>` speaks for the words beside it."""
    posts = sorted((p for p in posts_in(site) if p.name in _TARGETS), key=lambda post: post.label is not None)
    return list({post.name: post for post in posts}.values())


def _has_jump(site: Site, like: Post, posts_in: PostsIn) -> bool:
    return any((post.name, post.label) == (like.name, like.label) for post in _jumps(site, posts_in))


def _renaming(site: Site, post: Post, posts_in: PostsIn) -> Iterator[Fix]:
    target = _TARGETS[post.name]
    names = site.order.names[target]
    for name in names[:3]:
        edits = [
            edit
            for part in site.in_parts()
            for own in posts_in(part)
            if (own.name, own.label) == (post.name, post.label)
            for edit in part.editor.set_attribute(
                part.editor.item(own.item).nearest(own.path), post.name.replace(" ", ""), name
            )
        ]
        is_certain = len(names) == len(site.order.places(post.name)) == 1
        yield Fix(
            f"Jump to the {target} {quoted(name)}",
            edits,
            _RENAME.where("there is only one" if is_certain else "there are several"),
        )


def _marking(site: Site, post: Post, posts_in: PostsIn) -> Iterator[Fix]:
    """Propose where to add the sign that a jump lacks.

    A segno mostly stands where an early section starts, and a coda right after the jump back.
    """
    target, places = _TARGETS[post.name], site.order.places
    if target == order.SEGNO:
        starts = {0, *places(order.REPEAT_START), *(at + 1 for sign in _SECTION_ENDS for at in places(sign))}
        candidates, case = sorted(at for at in starts if at <= site.index)[:3], "a segno"
    else:
        returns = sorted(places(order.DA_CAPO) + places(order.DAL_SEGNO))
        candidates = [at + 1 for at in returns if at >= site.index][:1]
        case = "a coda after the only return" if len(returns) == 1 else "a coda after one of several returns"
    for at in candidates:
        there = site.neighbour(at - site.index)
        if there is None or there.summary.broken:
            continue
        sound = [New("sound", "", [(target, post.label)])] if post.label is not None else []
        sign = New("direction", [New("direction-type", [New(target)]), *sound], [("placement", "above")])
        editor = there.editor
        timed = next((node for node in editor.element.children if node.name in ("note", "forward")), None)
        edits = editor.insert_before(timed, sign) if timed else editor.insert_first(sign)
        yield Fix(f"Put a {target} at the start of {measure_name(there)}", edits, _MARK.where(case))
