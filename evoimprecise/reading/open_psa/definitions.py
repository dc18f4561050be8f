"""What a model defines, and what each name refers to inside its containers."""

from dataclasses import dataclass

from evoimprecise.errors import unknown

from .document import Element

EVENTS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")

Scope = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Definition:
    """A private one is named by its path. A member of a common-cause group has the group's
    element."""

    kind: str
    name: str
    element: Element
    scope: Scope


class Definitions:
    def __init__(self, root: Element) -> None:
        self.all: list[Definition] = []
        self._by_path: dict[tuple[bool, Scope], Definition] = {}
        self._public: dict[tuple[bool, str], Definition] = {}
        self._read(root, (), "public")

    def find(self, reference: Element, scope: Scope) -> Definition:
        """By its path from the innermost container that has it, or else by its public name."""
        is_parameter, name = reference.tag == "parameter", reference["name"]
        paths = ((*scope[:depth], *name.split(".")) for depth in range(len(scope), -1, -1))
        local = (self._by_path.get((is_parameter, path)) for path in paths)
        found = next(filter(None, local), None) or self._public.get((is_parameter, name))
        if found is None:
            known = [each.name for each in self.all if (each.kind == "parameter") == is_parameter]
            raise reference.error(f"is not defined: {unknown(reference.tag, name, known)}")
        kind = reference.keys.get("type", found.kind) if reference.tag == "event" else reference.tag
        if kind != found.kind:
            raise reference.error(f"names a {found.kind}; write <{found.kind}>.")
        return found

    def _read(self, container: Element, scope: Scope, inherited: str) -> None:
        for element in container.children:
            kind, role = element.tag.removeprefix("define-"), element.keys.get("role", inherited)
            if role not in ("public", "private"):
                raise element.error(f"has the role {role!r:.40}; give public or private.")
            if element.tag in _CONTAINERS:
                inner = scope if element.tag == "model-data" else (*scope, element["name"])
                self._read(element, inner, role)
            elif element.tag == "define-CCF-group":
                for members in (each for each in element.children if each.tag == "members"):
                    for member in members.arguments():
                        self._add("basic-event", member["name"], element, scope, role)
            elif kind in (*EVENTS, "parameter") and kind != element.tag:
                self._add(kind, element["name"], element, scope, role)
            else:
                raise element.refusal("give only fault trees, their data and beta-factor groups")

    def _add(self, kind: str, name: str, element: Element, scope: Scope, role: str) -> None:
        is_parameter, path = kind == "parameter", (*scope, name)
        definition = Definition(kind, name if role == "public" else ".".join(path), element, scope)
        first = self._by_path.setdefault((is_parameter, path), definition)
        if first is definition:
            first = self._public.setdefault((is_parameter, definition.name), definition)
        if first is not definition:
            raise element.error(
                f"defines {name:.80} again, after line {first.element.line}; keep one of them."
            )
        self.all.append(definition)
