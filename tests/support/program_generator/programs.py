"""Draws a program from the grammar, writes it out, and shrinks it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from program_generator.expressions import EXPRESSIONS
from program_generator.rules import HOLE, Rule, rules
from program_generator.statements import (
    GLOBALS,
    MEMBERS,
    PARAMETERS,
    PREAMBLE,
    SHOW,
    SHOWN,
    STATEMENTS,
    VARIABLES,
)

RULES = [*EXPRESSIONS, *STATEMENTS, *VARIABLES, *MEMBERS, *GLOBALS]
(BODY,) = rules("program", "$block\n$statement\n$block")

BY_SORT = defaultdict(list)
for rule in BODY, *RULES:
    BY_SORT[rule.sort].append(rule)

LOCAL_NAMES = list(dict.fromkeys(rule.sort for rule in VARIABLES))
GLOBAL_NAMES = list(dict.fromkeys(rule.sort for rule in GLOBALS))
DEFINED = {*LOCAL_NAMES, *GLOBAL_NAMES}
AT_THE_TOP = {rule.sort for rule in (*GLOBALS, *MEMBERS)}
BRACKETED = {rule.sort for rule in EXPRESSIONS} - {"arguments"} | {"own", "subject"}

DARING = 0.25
"""The share of programs that may have marginal rules, and values of the wrong sort, anywhere."""

MISTYPED = 0.02
"""In those, the chance that a hole of one of these sorts gets a value of any sort."""
MAY_BE_MISTYPED = {"int", "bool", "number", "tuple", "list", "items", "dict", "key", "function"}


class Tree(NamedTuple):
    rule: Rule
    children: tuple["Tree", ...]

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()


class Span(NamedTuple):
    """Where a rule stands in the text. Each end is a line and a column."""

    rule: Rule
    start: tuple[int, int]
    end: tuple[int, int]


@dataclass(frozen=True)
class Program:
    trees: dict[str, Tree]
    """The body, under "program", and a definition for each name."""

    def needed(self):
        """The names whose definitions the body uses."""
        found = ["program"]
        for name in found:
            found += [n for n in _names_in(self.trees[name], name) if n not in found]
        return found

    def written(self):
        """The text of a module with the function `program`, and the span of each rule in it."""
        needed, writer = self.needed(), _Writer()
        writer.add(PREAMBLE)
        for name in filter(needed.__contains__, GLOBAL_NAMES):
            writer.tree(self.trees[name], 0)
            writer.add("\n")
        writer.add(f"def program({', '.join(PARAMETERS)}):\n    ")
        for name in *filter(needed.__contains__, LOCAL_NAMES), "program":
            writer.tree(self.trees[name], 4)
            writer.add("\n    ")
        shown = (text for name, text in SHOWN.items() if name in needed)
        writer.add(f"return {', '.join(['q', *shown])}\n")
        return "\n".join(writer.lines), writer.spans


def _defined_for(sort):
    """The names that have a definition where this sort stands."""
    return {*GLOBAL_NAMES} if sort in AT_THE_TOP else DEFINED


def _names_in(tree, owner):
    known = _defined_for(owner)
    return dict.fromkeys(name for each in tree.walk() for name in each.rule.names if name in known)


class _Writer:
    def __init__(self):
        self.lines, self.spans = [""], []

    def place(self):
        return len(self.lines), len(self.lines[-1])

    def add(self, text, indent=0):
        first, *others = text.split("\n")
        self.lines[-1] += first
        self.lines += [" " * indent + line for line in others]

    def tree(self, tree, indent):
        rule, start = tree.rule, self.place()
        is_bare = rule.sort not in BRACKETED or rule.text.removeprefix("$").isidentifier()
        first, *others = HOLE.split(rule.text if is_bare else f"({rule.text})")[::2]
        self.add(first, indent)
        for child, text in zip(tree.children, others, strict=True):
            self.tree(child, len(self.lines[-1]) - len(self.lines[-1].lstrip()))
            self.add(text, indent)
        self.spans.append(Span(rule, start, self.place()))


@cache
def simplest(sort):
    rule = BY_SORT[sort][0]
    return Tree(rule, tuple(map(simplest, rule.holes)))


@cache
def _is_a_choice(rule):
    """Whether it only picks other sorts, and adds no code of its own."""
    return not HOLE.sub("", rule.text).strip()


@cache
def _shallow(sort):
    """The rules to use where the tree must end."""
    chosen = [rule for rule in BY_SORT[sort] if not rule.holes or _is_a_choice(rule)]
    if sort == "statement":
        return [rule for rule in BY_SORT[sort] if "\n" not in rule.text]
    return [rule for rule in chosen if sort not in rule.holes] or BY_SORT[sort][:1]


@cache
def _parents(sort):
    """The rules nearest the body that lead to a sort. They are marginal only if all others are."""
    level, seen = {"program"}, {"program"}
    while level:
        above = [rule for each in sorted(level) for rule in BY_SORT[each] if not rule.is_marginal]
        if found := [rule for rule in above if sort in _below(rule)]:
            return found
        level = set().union(*map(_below, above)) - seen
        seen |= level
    return [rule for rule in RULES if rule.sort != sort and sort in _below(rule)]


@cache
def _below(rule):
    return {*rule.holes, *_defined_for(rule.sort).intersection(rule.names)}


def draw(random, wanted=None):
    """A program, which uses the rule `wanted` if there is one. Some do not compile."""
    route = [wanted or BODY]
    while route[0] is not BODY:
        route.insert(0, random.choice(_parents(route[0].sort)))
    routes = {rule.sort: route[k:] for k, rule in enumerate(route) if rule.sort in DEFINED}
    is_daring = random.random() < DARING

    def grow(sort, depth, route=()):
        if route:
            rule = route[0]
        else:
            if is_daring and sort in MAY_BE_MISTYPED and random.random() < MISTYPED:
                sort = "value"
            choices = BY_SORT[sort] if depth > 0 else _shallow(sort)
            choices = [each for each in choices if is_daring or not each.is_marginal] or choices
            (rule,) = random.choices(choices, [each.weight for each in choices])
        ways = [k for k, hole in enumerate(rule.holes) if route[1:] and hole == route[1].sort]
        way = random.choice(ways) if ways else None
        children = (
            grow(
                hole,
                depth if _is_a_choice(rule) else depth - random.choice((1, 1, 2)),
                route[1:] if k == way else (),
            )
            for k, hole in enumerate(rule.holes)
        )
        return Tree(rule, tuple(children))

    trees = {"program": grow("program", random.choice((1, 2, 3)), route)}
    names = ["program"]
    for owner in names:
        for name in _names_in(trees[owner], owner):
            if name not in trees:
                trees[name] = grow(name, 3, routes.get(name, ()))
                names.append(name)
    return Program({name: simplest(name) for name in DEFINED} | trees)


def _smaller(tree):
    sort, size = tree.rule.sort, len(list(tree.walk()))
    if tree != simplest(sort) and len(list(simplest(sort).walk())) <= size:
        yield simplest(sort)
    yield from (each for each in tree.walk() if each is not tree and each.rule.sort == sort)
    if sort == "statement":
        parts = [each for each in tree.walk() if len(list(each.walk())) < size - 1]
        yield from (Tree(SHOW, (each,)) for each in parts if each.rule.sort in BRACKETED)
    for k, child in enumerate(tree.children):
        for other in _smaller(child):
            yield Tree(tree.rule, (*tree.children[:k], other, *tree.children[k + 1 :]))


def shrunk(program, fails):
    """A program that still fails, and in which no one piece can be made simpler."""
    while True:
        candidates = (
            replace(program, trees=program.trees | {name: tree})
            for name in program.needed()
            for tree in _smaller(program.trees[name])
        )
        if (smaller := next(filter(fails, candidates), None)) is None:
            return program
        program = smaller
