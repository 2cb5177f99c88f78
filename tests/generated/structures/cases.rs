//! Random signatures and formulas for each procedure on data structures.

use crate::generator::Random;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Theory {
    Sizes,
    Subterms,
    SubtermsWithSizes,
    Codata,
    CodataSubterms,
    Order,
    /// Prefixes, suffixes and containment over Int, with one variable a side.
    Prefixes,
    /// Equations and lengths over a small alphabet, with one variable a side.
    Lengths,
    /// Any operators on any words.
    Words,
    Recursion,
    /// Weights under quantifiers too, in signatures that often have a heaviest tree.
    OrderWithWeights,
    /// Neighbours in the order, under quantifiers that only the order and its weights bound.
    Successors,
    /// Sizes, with a sort `Item` that the script must declare in place of Bool.
    TreeItems,
    /// The same for lengths.
    QueueItems,
    /// A subterm of a tree that is only a little larger, with some of its parents forbidden.
    TightSubterms,
    /// The same among infinite trees, where the subterm is often on a ring.
    Rings,
    /// Neighbours in an order that has a constructor with one field and weight 0.
    Limits,
}
use Theory::*;

impl Theory {
    fn is_order(self) -> bool {
        matches!(self, Order | OrderWithWeights | Successors | Limits)
    }

    fn has_items(self) -> bool {
        matches!(self, TreeItems | QueueItems)
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Sort {
    Tree(usize),
    Bool,
    Int,
    Word,
}

pub struct Constructor {
    pub sort: usize,
    pub fields: Vec<Sort>,
    pub weight: i64,
}

pub struct Case {
    pub theory: Theory,
    pub random: Random,
    sorts: usize,
    /// For an order, in rising precedence.
    pub constructors: Vec<Constructor>,
    pub item: Sort,
    pub declarations: Vec<String>,
    /// The constants `x0`, `x1`, … and then the variables in scope.
    pub names: Vec<Sort>,
    pub formulas: Vec<String>,
}

/// The most nodes or items that a quantifier ranges over, if `bounded` is true.
pub const QUANTIFIED_NODES: usize = 4;
pub const QUANTIFIED_ITEMS: usize = 2;
pub const QUANTIFIED_NODES_BY_WEIGHT: usize = 5;

const FUNCTIONS: &str = "
(define-fun-rec join ((a T0) (b T0)) T0 (match a ((c0 b) ((c1 h t) (c1 h (join t b))))))
(define-fun-rec flip ((a T0)) T0 (match a ((c0 c0) ((c1 h t) (join (flip t) (c1 h c0))))))
(define-fun-rec onto ((a T0) (b T0)) T0 (match a ((c0 b) ((c1 h t) (onto t (c1 h b))))))
(define-fun-rec keep ((a T0)) T0 (match a ((c0 c0) ((c1 h t) (ite h (c1 h (keep t)) (keep t))))))";

fn numeral(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

fn apply(name: &str, args: impl IntoIterator<Item = String>) -> String {
    let args: Vec<String> = args.into_iter().collect();
    if args.is_empty() { name.into() } else { format!("({name} {})", args.join(" ")) }
}

impl Case {
    pub fn new(theory: Theory, quantifies: bool, seed: u64) -> Self {
        let mut random = Random(seed);
        let sorts = if theory.is_order() || matches!(theory, Recursion | TightSubterms | Rings) {
            1
        } else {
            random.pick(&[1, 1, 1, 2])
        };
        let (constructors, declarations, names, formulas) = Default::default();
        let mut this = Self {
            theory,
            random,
            sorts,
            constructors,
            item: Sort::Bool,
            declarations,
            names,
            formulas,
        };
        let count = if quantifies { 1 } else { 2 }
            + this.random.below(2)
            + usize::from(this.random.one_in(4));
        if matches!(theory, Prefixes | Lengths | Words | QueueItems) {
            let is_infinite = theory == Prefixes || (theory != QueueItems && this.random.one_in(4));
            this.item = if is_infinite { Sort::Int } else { Sort::Bool };
            this.names = vec![Sort::Word; count.min(3)];
            this.names.extend(this.random.one_in(2).then_some(this.item));
        } else {
            this.choose_constructors();
            this.declare_datatypes();
            this.names = (0..count).map(|_| Sort::Tree(this.random.below(sorts))).collect();
            if this.is_coinductive() {
                // Without leaves, terms must end in names.
                this.names.resize(this.names.len().max(2), Sort::Tree(0));
                this.names[..2].copy_from_slice(&[Sort::Tree(0), Sort::Tree(sorts - 1)]);
            }
            this.names.extend((theory == TreeItems).then_some(Sort::Bool));
        }
        for (number, &sort) in this.names.iter().enumerate() {
            this.declarations.push(format!("(declare-const x{number} {})", this.sort_name(sort)));
        }
        if matches!(theory, TightSubterms | Rings) {
            this.formulas = this.tight_subterm();
            return this;
        }
        for _ in 0..if quantifies || theory == Recursion { 1 } else { 3 + this.random.below(5) } {
            let formula = match theory {
                Recursion => this.law(),
                _ if quantifies => {
                    // A literal about successors has a quantifier of its own.
                    let depth = this.random.pick(if matches!(theory, Successors | Limits) {
                        &[1]
                    } else {
                        &[1, 2, 2]
                    });
                    this.quantified(depth)
                }
                _ => apply("or", (0..this.random.pick(&[1, 1, 2])).map(|_| this.literal())),
            };
            this.formulas.push(formula);
        }
        this
    }

    pub fn is_coinductive(&self) -> bool {
        matches!(self.theory, Codata | CodataSubterms | Rings)
    }

    pub fn sort_name(&self, sort: Sort) -> String {
        match sort {
            Sort::Tree(number) => format!("T{number}"),
            Sort::Word => format!("(Seq {})", self.sort_name(self.item)),
            Sort::Bool if self.theory.has_items() => "Item".into(),
            _ => format!("{sort:?}"),
        }
    }

    pub fn of_sort(&self, sort: usize) -> Vec<usize> {
        (0..self.constructors.len()).filter(|&c| self.constructors[c].sort == sort).collect()
    }

    /// Each sort has a constructor that leads to the next sort, and often a leaf.
    fn choose_constructors(&mut self) {
        if self.theory == Recursion {
            let list = [Vec::new(), vec![Sort::Bool, Sort::Tree(0)]];
            self.constructors =
                list.map(|fields| Constructor { sort: 0, fields, weight: 1 }).into();
            return;
        }
        if self.theory == OrderWithWeights && self.random.one_in(3) {
            let leaves = [(); 2].map(|()| (Vec::new(), self.random.pick(&[1, 2, 3, 5])));
            let all = leaves.into_iter().chain([(vec![Sort::Tree(0)], 0)]);
            self.constructors =
                all.map(|(fields, weight)| Constructor { sort: 0, fields, weight }).collect();
            return;
        }
        let is_endless = self.is_coinductive() && self.random.one_in(4);
        let random = &mut self.random;
        for sort in 0..self.sorts {
            let is_leafless = is_endless || (sort == 1 && random.one_in(2));
            for position in usize::from(is_leafless)..2 + random.below(2) {
                let mut fields =
                    Vec::from_iter((position == 1).then_some(Sort::Tree((sort + 1) % self.sorts)));
                for _ in 0..if position == 0 { 0 } else { random.pick(&[0, 0, 1, 1, 2]) } {
                    fields.push(Sort::Tree(random.below(if is_leafless && position == 1 {
                        1
                    } else {
                        self.sorts
                    })));
                }
                fields.truncate(if random.one_in(4) { 3 } else { 2 });
                let odds = if self.theory == TreeItems { 2 } else { 5 };
                fields
                    .extend((!self.theory.is_order() && random.one_in(odds)).then_some(Sort::Bool));
                let weights: &[i64] = match (self.theory.is_order(), fields.len()) {
                    (true, 0 | 1) => &[1, 1, 1, 2, 3],
                    (true, _) => &[0, 1, 1, 2],
                    _ => &[-1, 0, 0, 1, 1, 2, 3],
                };
                self.constructors.push(Constructor { sort, fields, weight: random.pick(weights) });
            }
        }
        if self.theory.is_order() {
            random.shuffle(&mut self.constructors);
            let last = self.constructors.last_mut().unwrap();
            let may_be_free = self.theory != Successors && last.fields.len() == 1;
            last.weight *= i64::from(!may_be_free || random.one_in(2));
            if self.theory == Limits && (last.fields.len(), last.weight) != (1, 0) {
                self.constructors.push(Constructor {
                    sort: 0,
                    fields: vec![Sort::Tree(0)],
                    weight: 0,
                });
            }
        }
    }

    fn declare_datatypes(&mut self) {
        let each = |text: &dyn Fn(usize) -> String| (0..self.sorts).map(text).collect::<String>();
        let fields = |c: usize| self.constructors[c].fields.iter().copied().enumerate();
        let declaration = |c: usize| {
            let fields = fields(c).map(|(n, sort)| format!(" (s{c}_{n} {})", self.sort_name(sort)));
            format!("(c{c}{})", fields.collect::<String>())
        };
        let has_subterms = matches!(
            self.theory,
            Subterms | SubtermsWithSizes | CodataSubterms | TightSubterms | Rings
        );
        let types = each(&|sort| {
            let relation = if has_subterms { " :subterm in" } else { "" };
            format!(
                "({}){relation}",
                self.of_sort(sort).into_iter().map(declaration).collect::<String>()
            )
        });
        let kind = if self.is_coinductive() { "codatatypes" } else { "datatypes" };
        let mut commands =
            vec![format!("(declare-{kind} ({}) ({types}))", each(&|sort| format!("(T{sort} 0)")))];
        let cases = |sort: usize, of: &str, case: &dyn Fn(usize) -> String| {
            let add = |rest: String, c| {
                if rest.is_empty() {
                    case(c)
                } else {
                    format!("(ite ((_ is c{c}) {of}) {} {rest})", case(c))
                }
            };
            self.of_sort(sort).into_iter().fold(String::new(), add)
        };
        if matches!(self.theory, Sizes | SubtermsWithSizes | TreeItems | TightSubterms)
            || self.theory.is_order()
        {
            let sum = |c: usize| {
                let calls = fields(c).filter_map(|(n, sort)| match sort {
                    Sort::Tree(sort) => Some(format!("(w{sort} (s{c}_{n} t))")),
                    _ => None,
                });
                apply("+", calls.chain([numeral(self.constructors[c].weight), "0".into()]))
            };
            let heads = each(&|sort| format!("(w{sort} ((t T{sort})) Int)"));
            commands.push(format!(
                "(define-funs-rec ({heads}) ({}))",
                each(&|sort| cases(sort, "t", &sum))
            ));
        }
        if self.theory.is_order() && self.random.0.is_multiple_of(4) {
            let by_fields = |c: usize| {
                fields(c).rfold("false".to_owned(), |rest, (n, _)| {
                    format!("(ite (= (s{c}_{n} s) (s{c}_{n} t)) {rest} (below (s{c}_{n} s) (s{c}_{n} t)))")
                })
            };
            let by_heads = |c: usize| {
                cases(0, "t", &|d| if c == d { by_fields(c) } else { (c < d).to_string() })
            };
            let ties = cases(0, "s", &by_heads);
            commands.push(format!("(define-fun-rec below ((s T0) (t T0)) Bool (or (< (w0 s) (w0 t)) (and (= (w0 s) (w0 t)) {ties})))"));
        } else if self.theory.is_order() {
            let entries = self
                .constructors
                .iter()
                .enumerate()
                .map(|(c, own)| format!("(c{c} {})", own.weight));
            commands.push(format!("(declare-kbo below ({}))", entries.collect::<String>()));
        } else if self.theory == Recursion {
            commands.push(FUNCTIONS.into());
        }
        self.declarations = commands;
    }

    /// The youngest name is the likeliest.
    fn name(&mut self, sort: Sort) -> Option<String> {
        let mut fitting: Vec<usize> =
            (0..self.names.len()).filter(|&n| self.names[n] == sort).collect();
        fitting.extend(fitting.last().copied());
        (!fitting.is_empty()).then(|| format!("x{}", self.random.pick(&fitting)))
    }

    fn term(&mut self, sort: Sort, depth: usize) -> String {
        let name = self.name(sort);
        match sort {
            Sort::Word => self.word(depth),
            Sort::Bool | Sort::Int
                if let Some(name) = name.clone().filter(|_| self.random.one_in(3)) =>
            {
                name
            }
            Sort::Bool if self.theory.has_items() => self.random.word("i0 i1").into(),
            Sort::Bool => self.random.word("true false").into(),
            Sort::Int => self.random.word("0 1").into(),
            Sort::Tree(_)
                if let Some(name) = name.filter(|_| depth == 0 || self.random.below(5) < 3) =>
            {
                name
            }
            Sort::Tree(own) => {
                let mut choices = self.of_sort(own);
                choices.sort_by_key(|&c| {
                    self.theory.is_order() && !self.constructors[c].fields.is_empty()
                });
                let c = if depth == 0 { choices[0] } else { self.random.pick(&choices) };
                let fields = self.constructors[c].fields.clone();
                apply(
                    &format!("c{c}"),
                    fields.into_iter().map(|field| self.term(field, depth.saturating_sub(1))),
                )
            }
        }
    }

    fn word(&mut self, depth: usize) -> String {
        if self.theory == Words && depth > 0 && self.random.one_in(2) {
            let inner = self.word(depth - 1);
            let [a, b] = [(); 2].map(|()| match self.random.below(3) {
                0 => format!("(- (seq.len {}) 1)", self.word(0)),
                _ => numeral(self.random.below(4) as i64 - 1),
            });
            return match self.random.below(5) {
                0 => format!("(seq.rev {inner})"),
                1 => format!("(seq.at {inner} {a})"),
                2 => format!("(seq.extract {inner} {a} {b})"),
                _ => format!("(seq.++ {inner} {})", self.word(depth - 1)),
            };
        }
        let units = |this: &mut Self| {
            let count = if depth == 0 { 0 } else { this.random.pick(&[0, 0, 0, 1, 1, 2]) };
            (0..count)
                .map(|_| format!("(seq.unit {})", this.term(this.item, 0)))
                .collect::<Vec<_>>()
        };
        let variable =
            Vec::from_iter(self.name(Sort::Word).filter(|_| depth == 0 || !self.random.one_in(6)));
        match &[units(self), variable, units(self)].concat()[..] {
            [] => format!("(as seq.empty {})", self.sort_name(Sort::Word)),
            [only] => only.clone(),
            pieces => apply("seq.++", pieces.to_vec()),
        }
    }

    fn literal(&mut self) -> String {
        let structured: Vec<Sort> = self
            .names
            .iter()
            .copied()
            .filter(|sort| matches!(sort, Sort::Tree(_) | Sort::Word))
            .collect();
        let sort = self.random.pick(&structured);
        let kinds = match self.theory {
            Sizes | TreeItems => "= = = = is field size size size size size",
            Subterms | CodataSubterms | Rings => "= = is field in in in in in",
            SubtermsWithSizes | TightSubterms => "= is in in in in size size size",
            Codata => "= = = = is field",
            Order if self.formulas.is_empty() => "= below below below",
            Order => "= = is field below below below below weight weight",
            OrderWithWeights => "= below below below weight weight weight",
            Successors | Limits => "= below below below next next next weight is",
            Prefixes => "= period seq.prefixof seq.suffixof seq.contains seq.contains nth",
            Lengths | QueueItems => "= = = period nth length length",
            _ => "= = period seq.prefixof seq.suffixof seq.contains nth length",
        };
        let (kind, mut chance_of_not) = (self.random.word(kinds), 3);
        let atom = match (kind, sort) {
            ("is" | "field", Sort::Tree(own)) => {
                let (c, tree) = (self.random.pick(&self.of_sort(own)), self.term(sort, 0));
                let (test, fields) =
                    (format!("((_ is c{c}) {tree})"), self.constructors[c].fields.clone());
                let n = self.random.below(fields.len());
                match fields.get(n).filter(|_| kind == "field") {
                    Some(&field) => {
                        format!("(and {test} (= (s{c}_{n} {tree}) {}))", self.term(field, 1))
                    }
                    None => test,
                }
            }
            ("size" | "weight" | "length", _) => {
                let (factors, limit) = self.random.pick(&[
                    (&[1][..], 6),
                    (&[1, -1], 1),
                    (&[1, -1], 3),
                    (&[1, 1], 8),
                    (&[2, -1], 3),
                ]);
                let parts = factors.iter().map(|&factor| {
                    let measure = match sort {
                        Sort::Tree(own) if kind == "weight" || self.random.one_in(3) => {
                            format!("w{own}")
                        }
                        Sort::Tree(_) => "dt.size".into(),
                        _ => "seq.len".into(),
                    };
                    format!(
                        "(* {} ({measure} {}))",
                        numeral(factor),
                        self.term(sort, usize::from(sort != Sort::Word))
                    )
                });
                let sum = apply("+", parts.chain(["0".into()]));
                format!("({} {sum} {})", self.random.word("= = <="), self.random.below(limit))
            }
            ("next", _) => {
                let depths = self.random.pick(&[[0, 0], [0, 1], [1, 0], [1, 1]]);
                let [a, b] = depths.map(|depth| self.term(sort, depth));
                let between = format!("x{}", self.names.len());
                let guard = self.light(&between);
                format!(
                    "(and (below {a} {b}) (not (exists (({between} T0)) (and (=> bounded {guard}) \
                     (below {a} {between}) (below {between} {b})))))"
                )
            }
            ("period", _) => {
                let (word, count) = (self.word(0), 1 + self.random.below(3));
                let [front, back] = [(); 2].map(|()| {
                    (0..count)
                        .map(|_| format!("(seq.unit {})", self.term(self.item, 0)))
                        .collect::<String>()
                });
                let back = if self.random.one_in(2) { &front } else { &back };
                format!("(= (seq.++ {front} {word}) (seq.++ {word} {back}))")
            }
            ("nth", _) => {
                let (word, item) = (self.word(1), self.term(self.item, 0));
                let index = if self.random.one_in(2) {
                    "0".into()
                } else {
                    format!("(- (seq.len {word}) 1)")
                };
                format!("(and (< 0 (seq.len {word})) (= (seq.nth {word} {index}) {item}))")
            }
            _ => {
                chance_of_not = if kind == "below" { 5 } else { 2 };
                let depths = if sort == Sort::Word {
                    [2, 2]
                } else {
                    self.random.pick(&[[0, 0], [0, 2], [2, 0], [1, 1]])
                };
                apply(kind, depths.map(|depth| self.term(sort, depth)))
            }
        };
        if self.random.one_in(chance_of_not) { format!("(not {atom})") } else { atom }
    }

    /// Says that a name's value is among the first so many nodes or items.
    pub fn bound(&self, number: usize, limit: usize) -> String {
        let name = format!("x{number}");
        let is_small = |item: &str| format!("(<= 0 {item} 2)");
        match self.names[number] {
            Sort::Tree(_) => format!("(<= (dt.size {name}) {limit})"),
            Sort::Bool => "true".into(),
            Sort::Int => is_small(&name),
            Sort::Word => {
                let items = (0..limit).filter(|_| self.item == Sort::Int);
                let items = items.map(|at| {
                    format!(
                        "(=> (< {at} (seq.len {name})) {})",
                        is_small(&format!("(seq.nth {name} {at})"))
                    )
                });
                apply("and", [format!("(<= (seq.len {name}) {limit})")].into_iter().chain(items))
            }
        }
    }

    /// Says that a tree is lighter than any of more than [`QUANTIFIED_NODES_BY_WEIGHT`] nodes.
    fn light(&self, name: &str) -> String {
        format!("(<= (w0 {name}) {})", self.heaviest_quantified())
    }

    pub fn heaviest_quantified(&self) -> i64 {
        let leaves = self.constructors.iter().filter(|own| own.fields.is_empty());
        let leaf = leaves.map(|own| own.weight).min().unwrap();
        // By number of nodes. A tree grows by a node and its leaves in place of one leaf.
        let mut lightest = [i64::MAX; 2 * QUANTIFIED_NODES_BY_WEIGHT];
        lightest[1] = leaf;
        for nodes in 1..=QUANTIFIED_NODES_BY_WEIGHT {
            for own in self.constructors.iter().filter(|own| !own.fields.is_empty()) {
                let (more, step) = (own.fields.len(), own.weight - leaf);
                let weight = lightest[nodes].saturating_add(step + more as i64 * leaf);
                lightest[nodes + more] = lightest[nodes + more].min(weight);
            }
        }
        lightest[QUANTIFIED_NODES_BY_WEIGHT + 1..].iter().min().unwrap() - 1
    }

    fn quantified(&mut self, depth: usize) -> String {
        let mut sort = self.random.pick(&self.names);
        if let Sort::Tree(_) = sort {
            sort = Sort::Tree(self.random.below(self.sorts));
        }
        self.names.push(sort);
        let number = self.names.len() - 1;
        let mut parts: Vec<String> =
            (0..1 + self.random.below(3)).map(|_| self.literal()).collect();
        parts.extend((depth > 1).then(|| self.quantified(depth - 1)));
        let guard = match sort {
            _ if self.theory == Successors => self.light(&format!("x{number}")),
            _ if self.is_coinductive() => "true".into(),
            Sort::Word => self.bound(number, QUANTIFIED_ITEMS),
            _ => self.bound(number, QUANTIFIED_NODES),
        };
        self.names.pop();
        let body = apply("and", [format!("(=> bounded {guard})")].into_iter().chain(parts));
        let formula = format!("(exists ((x{number} {})) {body})", self.sort_name(sort));
        if self.random.one_in(3) { formula } else { format!("(not {formula})") }
    }

    /// Puts `x0` inside `x1`, and leaves few ways to do so.
    fn tight_subterm(&mut self) -> Vec<String> {
        let mut formulas = vec!["(in x0 x1)".to_owned(), "(distinct x0 x1)".to_owned()];
        formulas.push(if self.theory == Rings {
            let mut ring = "x0".to_owned();
            for _ in 0..1 + self.random.below(3) {
                ring = self.parent(&ring);
            }
            format!("(= x0 {ring})")
        } else {
            format!("(<= (dt.size x1) (+ (dt.size x0) {}))", 1 + self.random.below(4))
        });
        for _ in 0..1 + self.random.below(5) {
            let mut parent = self.parent("x0");
            if self.random.one_in(4) {
                parent = self.parent(&parent);
            }
            formulas.push(format!("(not (in {parent} x1))"));
        }
        formulas.extend(self.random.one_in(2).then(|| self.literal()));
        formulas
    }

    /// A constructor term with `child` as a field.
    fn parent(&mut self, child: &str) -> String {
        let mut inner = self.of_sort(0);
        inner.retain(|&c| self.constructors[c].fields.contains(&Sort::Tree(0)));
        let c = self.random.pick(&inner);
        let fields = self.constructors[c].fields.clone();
        let place = self.random.below(fields.iter().filter(|&&own| own == Sort::Tree(0)).count());
        let has_leaf = self.constructors[0].fields.is_empty();
        let args = fields.into_iter().enumerate().map(|(at, field)| match field {
            _ if at == place => child.to_owned(),
            Sort::Tree(_) if has_leaf && !self.random.one_in(4) => "c0".to_owned(),
            _ => self.term(field, 0),
        });
        apply(&format!("c{c}"), args)
    }

    /// The denial of an equation between terms over the same lists, which may well be a law.
    fn law(&mut self) -> String {
        let leaves: Vec<String> =
            (0..1 + self.random.below(2)).map(|_| self.term(Sort::Tree(0), 0)).collect();
        let side = |_| {
            let mut leaves = leaves.clone();
            self.random.shuffle(&mut leaves);
            let mut wrap = |term: String| match self.random.below(7) {
                0 | 1 => format!("(flip {term})"),
                2 => format!("({} {term} c0)", self.random.word("join onto")),
                3 if self.random.one_in(3) => format!("(keep {term})"),
                _ => term,
            };
            let leaves: Vec<String> = leaves.into_iter().map(&mut wrap).collect();
            wrap(if leaves.len() == 1 { leaves[0].clone() } else { apply("join", leaves) })
        };
        let mut sides = [0, 1].map(side);
        if self.random.one_in(4) {
            sides = sides.map(|side| format!("(dt.size {side})"));
        }
        apply("distinct", sides)
    }
}
