"""Keep track of which of a log's values stands for each name."""

from dataclasses import replace

from grader.reading.limits import Total
from grader.reading.places import Place
from grader.reading.printed.assembly import assemble
from grader.reading.printed.commands import Label
from grader.reading.printed.pieces import PrintedValue
from grader.reading.printed.repeated_names import is_trial, with_earlier
from grader.reading.scope import joint_stem, looks_like_joint
from grader.reading.values import Formula, Found, Numbers, Unreadable, is_code_only, is_scalar, renamed

_MOST_UNDER_HEADINGS = 20
# Of a name's earlier values, so many of the first and so many of the last are kept.
_FIRST_KEPT = _LAST_KEPT = 10


class Variables:
    """The values of a log, by name. A name's last value wins, but code never replaces a printed value."""

    def __init__(self) -> None:
        self._named: dict[str, Found] = {}
        # The names whose last value is a literal in code.
        self.typed_names: set[str] = set()
        # The names that an equation in a report has given a value.
        self._stated: set[str] = set()
        # The values that each name had before its last one, each with its number among all that the name had.
        self._earlier: dict[str, list[tuple[int, Found]]] = {}
        # Those of them that are on offer under their heading, by the id of their value.
        self._under_headings: dict[int, Found] = {}
        self._quoted: dict[str, Found] = {}
        # Matrices whose name was used again under another heading, and the variables of functions.
        self._on_offer: dict[str, Found] = {}
        # The scalars that a later formula may use, such as the x0 of sympy's `cse`.
        self._definitions: dict[str, Numbers | Formula] = {}
        # The formula before the last "where", which the coming definitions are about.
        self._explained = ""
        # Every value in order, for putting pieces together.
        self.history: list[PrintedValue] = []
        self.unnamed: list[Found] = []
        # The rows of tables that were passed over.
        self.notes: list[Found] = []
        self.has_code = False

    def __contains__(self, name: str) -> bool:
        return name in self._named

    def holds_matrix(self, name: str) -> bool:
        """Whether the name stands for something that a formula's symbol cannot."""
        return name in self._named and not is_scalar(self._named[name].value)

    def is_only_computed(self, name: str) -> bool:
        """Whether code has assigned to the name, and no value of it has been shown."""
        return name in self._named and is_code_only(self._named[name])

    def printed(self, found: Found) -> None:
        """A value that a program showed."""
        Total.VALUES.spend(1)
        if not found.name:
            self.unnamed.append(found)
            return
        earlier = self._named.pop(found.name, None)
        if earlier is not None and not earlier.tentative:
            found = self._in_place_of(earlier, found)
        self._named[found.name] = found
        self.typed_names.discard(found.name)
        if not is_scalar(found.value):
            self._explained = ""
        self._define(found)

    def expect_statement(self, name: str) -> None:
        """The name's next value comes from a report, where a later value need not be a better one."""
        self._stated.add(name)

    def offered(self, found: Found) -> None:
        """A value that the student may choose, but that is never taken unasked."""
        Total.VALUES.spend(1)
        self._on_offer[found.name] = replace(found, tentative=True, is_offer_only=True)

    def _in_place_of(self, earlier: Found, found: Found) -> Found:
        is_in_doubt = found.name in self._stated or is_trial(found, earlier)
        if is_in_doubt and not isinstance(found.value, Unreadable) and found.name not in self.typed_names:
            return with_earlier(found, earlier)
        if earlier.context != found.context:
            self._keep_under_heading(earlier)
        # MATLAB echoes a literal that was typed, and that is no second value.
        if not isinstance(earlier.value, Unreadable) and found.name not in self.typed_names:
            kept = self._earlier.setdefault(found.name, [])
            kept.append((kept[-1][0] + 1 if kept else 1, earlier))
            if len(kept) > _FIRST_KEPT + _LAST_KEPT:
                del kept[_FIRST_KEPT]
        return found

    def _with_earlier_values(self, found: Found) -> Found:
        kept = self._earlier[found.name]
        count = kept[-1][0] + 1
        kept = [(number, version) for number, version in kept if id(version.value) not in self._under_headings]
        earlier = (renamed(version, f"{found.name} (value {number} of {count})") for number, version in kept)
        return replace(found, earlier=tuple(map(self._with_later_definitions, earlier)))

    def matrix_called(self, symbol: str) -> Numbers | Formula | None:
        """The readable matrix that a formula's symbol names, if it names one."""
        found = self._named.get(symbol) or self._named.get(symbol.replace("_", ""))
        if found is None or isinstance(found.value, Unreadable) or is_scalar(found.value):
            return None
        return found.value

    def labelled(self, label: Label | None, found: Found) -> None:
        """A value that was shown bare, with what a command or a caption calls it."""
        if label is None or not label.suits(found.value):
            self.printed(found)
        elif label.is_sure:
            self.printed(replace(found, name=label.name, in_order=True))
        else:
            self.guessed(replace(found, name=label.name))

    def typed(self, found: Found) -> None:
        """A literal in a script or after a prompt. `J = []` and `J = 0` only prepare a variable."""
        is_empty = not isinstance(found.value, Unreadable) and 0 in found.value.shape
        if is_empty or (is_scalar(found.value) and self.holds_matrix(found.name)):
            self.computed(found)
        else:
            self.printed(found)
            self.typed_names.add(found.name)

    def guessed(self, found: Found) -> None:
        """A value that counts only where the name has no better one."""
        Total.VALUES.spend(1)
        if found.name not in self._named or self._named[found.name].tentative:
            self._named[found.name] = found if found.tentative else replace(found, tentative=True, in_order=False)

    def computed(self, found: Found) -> None:
        """An assignment whose result is not shown. It does undo a typed literal, as `T = T * A` does."""
        if found.name in self.typed_names:
            self._named.pop(found.name, None)
            self.typed_names.remove(found.name)
        self.guessed(found)
        self._define(found)

    def local(self, found: Found, function: str) -> None:
        """A function's variable is no result, since the function may be any helper. The student may still choose it."""
        self._define(found)
        name = f"{found.name} of function {function}"
        if isinstance(found.value, Unreadable):
            self._on_offer.pop(name, None)
        elif isinstance(found.value, Formula) or not is_scalar(found.value):
            self.offered(replace(found, name=name))

    def quote(self, other: "Variables", place: Place) -> None:
        """Output that was pasted into comments. It may be stale, so it counts only where nothing else does."""
        for name, found in other._named.items():
            if name not in other.typed_names and not found.tentative:
                self._quoted[name] = replace(found, tentative=True, page=None, place=place)

    def with_definitions(self, formula: Formula) -> Formula:
        """The formula with what its symbols have last been said to stand for."""
        names = [name for name in formula.symbols if name in self._definitions and name not in formula.definitions]
        definitions = {name: self._definitions[name] for name in names}
        if not definitions:
            return formula
        symbols = set(formula.symbols)
        for name, definition in definitions.items():
            if isinstance(definition, Formula):
                Total.OPERATIONS.spend(len(definition.symbols) // 8)
                symbols.update(definition.symbols)
                symbols.discard(name)
        return replace(formula, symbols=frozenset(symbols), definitions={**formula.definitions, **definitions})

    def _define(self, found: Found) -> None:
        value = found.value
        if isinstance(value, Unreadable) or not is_scalar(value) or not _may_define(found.name, value):
            self._definitions.pop(found.name, None)
        else:
            self._definitions[found.name] = value
            self._explain(found.name)

    def expect_definitions(self) -> None:
        """The word "where" has come: what follows is about the last formula, whatever its symbols meant before."""
        self._explained = self.history[-1].name if self.history else ""

    def _explain(self, symbol: str) -> None:
        found = self._named.get(self._explained)
        if found is None or not isinstance(found.value, Formula):
            return
        if symbol not in found.value.symbols and symbol not in found.value.definitions:
            return
        others = {name: value for name, value in found.value.definitions.items() if name != symbol}
        formula = replace(found.value, symbols=found.value.symbols | {symbol}, definitions=others)
        self._named[found.name] = replace(found, value=self.with_definitions(formula))

    def _keep_under_heading(self, earlier: Found) -> None:
        is_matrix = not isinstance(earlier.value, Unreadable) and not is_scalar(earlier.value)
        if is_matrix and earlier.context and earlier.name.isidentifier() and len(self._on_offer) < _MOST_UNDER_HEADINGS:
            name = f"{earlier.name} under “{earlier.context[:40].strip(' #%=*-:')}”"
            if name in self._on_offer:
                self._under_headings.pop(id(self._on_offer[name].value), None)
            self._on_offer[name] = replace(earlier, name=name, is_offer_only=True)
            self._under_headings[id(earlier.value)] = earlier

    def entries(self) -> list[Found]:
        """Every value, once the whole log has been read."""
        named = dict(self._named)
        # A program's literals are mostly its inputs, so they give way to its results in another file.
        for name in self.typed_names if self.has_code else ():
            named[name] = replace(named[name], tentative=True, is_from_code=True)
        for name in self._earlier.keys() & named.keys():
            named[name] = self._with_earlier_values(named[name])
        for name, found in self._quoted.items():
            if name not in named or is_code_only(named[name]):
                named[name] = found
        values = assemble([*named.values(), *self.unnamed], self.history)
        return [self._with_later_definitions(found) for found in (*values, *self._on_offer.values(), *self.notes)]

    def _with_later_definitions(self, found: Found) -> Found:
        """A formula may come first, and "where l = a2 + d3" after it."""
        if not self._definitions:
            return found
        if found.rivals:
            found = replace(found, rivals=tuple(map(self._with_later_definitions, found.rivals)))
        if not isinstance(found.value, Formula):
            return found
        in_steps = {step[1] for step in found.value.steps if step[0] == "symbol"}
        own_symbols = {symbol for symbol in found.value.symbols & in_steps if not looks_like_joint(symbol)}
        value = self.with_definitions(replace(found.value, symbols=frozenset(own_symbols - {found.name})))
        return replace(found, value=replace(value, symbols=value.symbols | (found.value.symbols - own_symbols)))


def _may_define(name: str, value: Numbers | Formula) -> bool:
    """`theta2 = q2 + pi/2` defines theta2. `theta2 = 0.3`, `q2 = -q1` and `s2 = sqrt(1 - c2^2)` only solve for it."""
    if name == "t" or not name.isidentifier():
        return False
    if not looks_like_joint(name):
        return True
    if isinstance(value, Numbers) or joint_stem(name) == "q":
        return False
    stems = {joint_stem(symbol) for symbol in value.symbols if looks_like_joint(symbol)}
    return bool(stems) and stems.isdisjoint({None, joint_stem(name)})
