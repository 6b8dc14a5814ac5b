"""Sequitur (Nevill-Manning and Witten, 1997): a grammar of a sequence, built token by token."""

from collections.abc import Iterable, Iterator

from salad.core.state import Stateful

ROOT = 0


class Grammar(Stateful):
    """Keeps two properties: no pair of neighbours occurs twice, and every rule is used twice.

    A rule is a ring of nodes, closed by a guard node whose number names the rule. A node's symbol
    is a token (0 or more) or ``~rule``; a guard's symbol is its own rule.

    >>> grammar = Grammar([1, 2, 3, 9, 1, 2, 3])
    >>> [(first, size) for _, first, size in grammar.occurrences()]
    [(0, 3), (4, 3)]
    """

    def __init__(self, tokens: Iterable[int] = ()) -> None:
        self.symbols, self.before, self.after = [~ROOT], [ROOT], [ROOT]
        self.uses = {ROOT: 0}
        self.sizes = {ROOT: 0}  #: how many tokens a rule stands for
        #: Where each pair was last seen. Entries are checked when read, and so never deleted.
        self.pairs: dict[tuple[int, int], int] = {}
        for token in tokens:
            self.append(token)

    def append(self, token: int) -> None:
        last = self.before[ROOT]
        self._insert(last, token)
        self.sizes[ROOT] += 1
        pending = [last]
        while pending:
            node = pending.pop()
            if (pair := self._pair(node)) is None:
                continue
            twin = self.pairs.setdefault(pair, node)
            if twin == node:
                continue
            if self._pair(twin) != pair:
                self.pairs[pair] = node
            elif self.after[twin] != node and self.after[node] != twin:
                pending += self._factor_out(pair, twin, node)

    def body(self, rule: int) -> Iterator[int]:
        """The symbols on a rule's right-hand side."""
        node = self.after[rule]
        while node != rule:
            yield self.symbols[node]
            node = self.after[node]

    def occurrences(self, rule: int = ROOT, first: int = 0) -> Iterator[tuple[int, int, int]]:
        """Each use of a rule, at any depth: the rule, its first token's position, and its size."""
        for symbol in self.body(rule):
            if symbol < 0:
                yield ~symbol, first, self.sizes[~symbol]
                yield from self.occurrences(~symbol, first)
            first += self._size(symbol)

    def tail(self, limit: int) -> int:
        """How many tokens, up to ``limit``, form the sequence's last phrase.

        That is the innermost rule that ends with the last token or, if there is none, the run of
        tokens that no rule covers.
        """
        node, size = self.before[ROOT], 0
        if self.symbols[node] >= 0:
            while self.symbols[node] >= 0 and size < limit:
                node, size = self.before[node], size + 1
            return size
        while node != ROOT and (symbol := self.symbols[node]) < 0:
            node, size = self.before[~symbol], self.sizes[~symbol]
        return min(size, limit)

    def _size(self, symbol: int) -> int:
        return 1 if symbol >= 0 else self.sizes[~symbol]

    def _pair(self, node: int) -> tuple[int, int] | None:
        """The symbols of a node and the next; None if it was removed or either is a guard."""
        following = self.after[node]
        if following < 0:
            return None
        left, right = self.symbols[node], self.symbols[following]
        return None if left == ~node or right == ~following else (left, right)

    def _factor_out(self, pair: tuple[int, int], twin: int, node: int) -> list[int]:
        """Replace a repeated pair by a rule. Return the nodes that may now begin another repeat."""
        rule = self.before[twin]
        if rule != ROOT and rule == self.after[self.after[twin]]:  # the twin is a whole rule
            changed = self._substitute(node, rule)
        else:
            rule = self._new_node(~len(self.symbols))
            self.uses[rule], self.sizes[rule] = 0, self._size(pair[0]) + self._size(pair[1])
            self.pairs[pair] = self._insert(rule, pair[0])
            self._insert(self.pairs[pair], pair[1])
            older = self._substitute(twin, rule)
            changed = self._substitute(node, rule) + older
        for end in (self.after[rule], self.before[rule]):
            if (symbol := self.symbols[end]) < 0 and self.uses[~symbol] == 1:
                changed += self._inline(end)
        return changed

    def _substitute(self, node: int, rule: int) -> list[int]:
        left = self.before[node]
        self._remove(self.after[node])
        self._remove(node)
        new = self._insert(left, ~rule)
        # The outer two matter in a run such as "aaa", where only one of two pairs was recorded.
        return [self.after[new], new, left, self.before[left]]

    def _inline(self, node: int) -> list[int]:
        """Put the body of a rule in the place of its only use."""
        rule, left, right = ~self.symbols[node], self.before[node], self.after[node]
        last = self.before[rule]
        self._link(left, self.after[rule])
        self._link(last, right)
        self.after[node] = self.after[rule] = -1
        del self.uses[rule], self.sizes[rule]
        return [left, last]

    def _new_node(self, symbol: int) -> int:
        node = len(self.symbols)
        self.symbols.append(symbol)
        self.before.append(node)
        self.after.append(node)
        return node

    def _link(self, left: int, right: int) -> None:
        self.after[left], self.before[right] = right, left

    def _insert(self, left: int, symbol: int) -> int:
        node = self._new_node(symbol)
        self._link(node, self.after[left])
        self._link(left, node)
        if symbol < 0:
            self.uses[~symbol] += 1
        return node

    def _remove(self, node: int) -> None:
        self._link(self.before[node], self.after[node])
        self.after[node] = -1
        if (symbol := self.symbols[node]) < 0:
            self.uses[~symbol] -= 1
