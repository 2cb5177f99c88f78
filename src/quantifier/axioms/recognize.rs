//! Recognising an axiom by its structure. For example, the clause `¬R(x, y) ∨ ¬R(y, z) ∨ R(x, z)`
//! says that `R` is transitive, whatever the names and the order of its literals.

use crate::term::{Func, Op, Quantified, Sort, Term, Terms};
use crate::theory::relation::Property::{self, *};
use crate::theory::relation::{Monotone, Slope};
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub enum Axiom {
    Relation(Func, &'static [Property]),
    Inclusion {
        part: Func,
        whole: Func,
        /// Whether `whole` is the transitive closure of `part`.
        is_closed: bool,
    },
    Monotone(Monotone),
    Commutative(Func),
    /// Associativity, up to the order of the factors. It is used only together with commutativity.
    Associative(Func),
    Unit(Func, Term),
}

impl Axiom {
    /// Whether the model must list all elements of the sort to make this axiom true.
    pub fn needs_universe(&self) -> bool {
        matches!(self, Axiom::Relation(_, own) if own.contains(&Connex))
    }

    pub fn symbols(&self) -> Vec<Func> {
        match *self {
            Axiom::Relation(func, _)
            | Axiom::Commutative(func)
            | Axiom::Associative(func)
            | Axiom::Unit(func, _) => vec![func],
            Axiom::Inclusion { part, whole, .. } => vec![part, whole],
            Axiom::Monotone(Monotone { function, ref slopes, result }) => slopes
                .iter()
                .flatten()
                .map(|slope| slope.relation)
                .chain([function, result])
                .collect(),
        }
    }

    pub fn of(terms: &mut Terms, parts: &Quantified) -> Option<Axiom> {
        let (mut premises, mut conclusions) = (Vec::new(), Vec::new());
        for literal in terms.disjuncts(parts.body) {
            match terms.matches(Op::Not, literal) {
                Some([atom]) => premises.push(Binary::of(terms, atom)?),
                None => conclusions.push(Binary::of(terms, literal)?),
            }
        }
        conclusions.sort_by_key(|atom| atom.0);
        let shapes = Shapes { terms, variables: &parts.variables };
        let is_closed = parts.is_about_closure(terms);
        match (&premises[..], &conclusions[..]) {
            ([], &[Binary(Op::Eq, a, b)]) => {
                shapes.equation(a, b).or_else(|| shapes.equation(b, a))
            }
            (&[Binary(Op::Apply(part), x, y)], &[Binary(Op::Apply(whole), u, v)])
                if part != whole && (x, y) == (u, v) && shapes.are_variables(&[x, y]) =>
            {
                Some(Axiom::Inclusion { part, whole, is_closed })
            }
            _ if is_closed => match shapes.property(&premises, &conclusions)? {
                Axiom::Relation(func, [Transitive]) => {
                    Some(Axiom::Relation(func, &[Transitive, Least]))
                }
                _ => None,
            },
            _ => shapes.property(&premises, &conclusions).or_else(|| {
                let &[conclusion] = &conclusions[..] else { return None };
                shapes.monotone(&premises, conclusion).map(Axiom::Monotone)
            }),
        }
    }
}

/// An equation, or a declared function of two arguments of one sort.
#[derive(Clone, Copy, PartialEq)]
struct Binary(Op, Term, Term);

impl Binary {
    fn of(terms: &Terms, term: Term) -> Option<Self> {
        let (op @ (Op::Eq | Op::Apply(_)), &[a, b]) = (terms.op(term), terms.args(term)) else {
            return None;
        };
        (terms.sort(a) == terms.sort(b)).then_some(Self(op, a, b))
    }

    fn turned(self) -> Self {
        Self(self.0, self.2, self.1)
    }
}

struct Shapes<'a> {
    terms: &'a Terms,
    variables: &'a [Term],
}

impl Shapes<'_> {
    /// Whether `members` are distinct bound variables.
    fn are_variables(&self, members: &[Term]) -> bool {
        members.iter().all(|member| self.variables.contains(member))
            && BTreeSet::from_iter(members).len() == members.len()
    }

    fn equation(&self, left: Term, right: Term) -> Option<Axiom> {
        let own @ Binary(Op::Apply(func), x, y) = Binary::of(self.terms, left)? else {
            return None;
        };
        let is_turned =
            self.are_variables(&[x, y]) && Binary::of(self.terms, right) == Some(own.turned());
        if self.terms.sort(left) == Sort::BOOL {
            return is_turned.then_some(Axiom::Relation(func, &[Symmetric]));
        }
        if self.terms.sort(left) != self.terms.sort(x) {
            return None;
        }
        if is_turned {
            return Some(Axiom::Commutative(func));
        }
        if self.are_variables(&[right]) && (right == x || right == y) {
            let unit = if right == x { y } else { x };
            return (!self.terms.has_bound(unit)).then_some(Axiom::Unit(func, unit));
        }
        let (mut ours, mut theirs) = (self.triple(func, left)?, self.triple(func, right)?);
        let is_regrouped = ours[0] != theirs[0];
        ours.sort_unstable();
        theirs.sort_unstable();
        (is_regrouped && ours == theirs).then_some(Axiom::Associative(func))
    }

    /// The variables in a product of three, first the one that is not in the inner product.
    fn triple(&self, func: Func, product: Term) -> Option<[Term; 3]> {
        let [a, b] = self.terms.matches(Op::Apply(func), product)?;
        let (outer, inner) = if self.variables.contains(&a) { (a, b) } else { (b, a) };
        let [x, y] = self.terms.matches(Op::Apply(func), inner)?;
        Some([outer, x, y]).filter(|all| self.are_variables(all))
    }

    /// Recognises a property of one relation. If there is an equation, it comes first among the
    /// `conclusions`.
    fn property(&self, premises: &[Binary], conclusions: &[Binary]) -> Option<Axiom> {
        let own @ Binary(op @ Op::Apply(func), x, y) =
            *conclusions.last().filter(|last| last.0 != Op::Eq).or(premises.first())?
        else {
            return None;
        };
        let equates = |atom: Binary| [Binary(Op::Eq, x, y), Binary(Op::Eq, y, x)].contains(&atom);
        let is_path = |first: Binary, second: Binary| {
            let middle = first.2;
            (first, second) == (Binary(op, x, middle), Binary(op, middle, y))
                && self.are_variables(&[x, middle, y])
        };
        let properties: &[Property] = match (premises, conclusions) {
            ([], [_]) if x == y && self.are_variables(&[x]) => &[Reflexive],
            ([_], []) if x == y && self.are_variables(&[x]) => &[Irreflexive],
            _ if !self.are_variables(&[x, y]) => return None,
            (&[back], [_]) if back == own.turned() => &[Symmetric],
            (&[_, back], []) if back == own.turned() => &[Irreflexive, Antisymmetric],
            (&[_, back], &[last]) if back == own.turned() && equates(last) => &[Antisymmetric],
            ([], &[back, _]) if back == own.turned() => &[Reflexive, Connex],
            ([], &[first, back, _]) if back == own.turned() && equates(first) => &[Connex],
            (&[a, b], &[last]) if last == own && (is_path(a, b) || is_path(b, a)) => &[Transitive],
            _ => return None,
        };
        Some(Axiom::Relation(func, properties))
    }

    fn monotone(&self, premises: &[Binary], conclusion: Binary) -> Option<Monotone> {
        let (Binary(Op::Apply(result), lower, upper), terms) = (conclusion, self.terms) else {
            return None;
        };
        let Op::Apply(function) = terms.op(lower) else { return None };
        if terms.op(upper) != terms.op(lower) {
            return None;
        }
        let (mut slopes, mut variables) = (Vec::new(), terms.args(lower).to_vec());
        for (&x, &y) in terms.args(lower).iter().zip(terms.args(upper)) {
            let slope = |&Binary(op, a, b): &Binary| match op {
                Op::Apply(relation) if (a, b) == (x, y) || (a, b) == (y, x) => {
                    Some(Slope { relation, is_falling: a == y })
                }
                _ => None,
            };
            slopes.push(if x == y { None } else { Some(premises.iter().find_map(slope)?) });
            if x != y {
                variables.push(y);
            }
        }
        let is_exact = !premises.is_empty() && slopes.iter().flatten().count() == premises.len();
        (is_exact && self.are_variables(&variables)).then_some(Monotone {
            function,
            slopes,
            result,
        })
    }
}
