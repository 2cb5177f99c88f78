//! Arrays that are defined index by index: lambdas, unions, intersections and differences.
//!
//! The lemmas are instances of a definition, such as `(a ∪ b)[i] = a[i] ∨ b[i]`. One is needed only
//! at an index where the array or an operand departs from its default, and at one [`Outside`] index
//! for the defaults themselves (de Moura and Bjørner, FMCAD 2009). This decides all but the lambdas
//! that compute with their variable, which are instantiated only where they are read.

use super::contents::{Contents, one_for_each_key};
use super::graph::{ClassId, Graph};
use super::outside::{self, Outside};
use crate::base::Stop;
use crate::kernel::{Context, Encoder, Node};
use crate::model::Dependencies;
use crate::proof::Rule;
use crate::term::{Op, Sort, Term, Terms};
use std::collections::BTreeMap;

/// In one check, of the definitions whose instances can bring new indices without end.
const MAX_RISKY_INSTANCES: usize = 1000;

#[derive(Clone)]
pub(super) struct Definition {
    pub node: Node,
    /// `None` for a lambda that is not pointwise.
    dependencies: Option<Dependencies>,
    /// Whether an instance can bring an index of the same sort, as one of `λi. a[b[i]]` does.
    is_risky: bool,
}

/// Whether an element is in a union, an intersection or a difference, by the operands that it is in.
pub(super) fn combine(op: Op, a: bool, b: bool) -> bool {
    match op {
        Op::SetUnion => a || b,
        Op::SetInter => a && b,
        _ => a && !b,
    }
}

/// What a read means, if it is of a combination of sets. As an axiom, that spares a final check for
/// each level of such a term.
pub(super) fn read_axiom(terms: &mut Terms, read: Term) -> Option<Term> {
    let [set, index] = terms.unpack(read);
    let meaning = terms.op(set).combines_sets().then(|| terms.member_of_combination(set, index))?;
    Some(terms.eq(read, meaning))
}

impl Definition {
    pub fn new(cx: &mut Encoder, node: Node) -> Result<Self, Stop> {
        let (term, terms) = (cx.encoding.egraph.term(node), &mut *cx.terms);
        let [first, second] = terms.unpack(term);
        if terms.op(term) != Op::Lambda {
            let dependencies = Dependencies { arrays: vec![first, second], points: Vec::new() };
            return Ok(Self { node, dependencies: Some(dependencies), is_risky: false });
        }
        let dependencies = Dependencies::of(terms, term, cx.budget)?;
        let brings_index = |&part: &Term| match (terms.op(part), terms.args(part)) {
            (Op::Select | Op::Store, &[_, index, ..]) => index != first && terms.has_bound(index),
            _ => false,
        };
        let is_risky = dependencies.is_none()
            || terms.open_subterms(&[second], cx.budget)?.iter().any(brings_index);
        Ok(Self { node, dependencies, is_risky })
    }

    /// The array itself, and then those of its operands that have nodes.
    pub fn arrays(&self, cx: &Context) -> impl Iterator<Item = Node> {
        let operands = self.dependencies.iter().flat_map(|own| &own.arrays);
        [self.node].into_iter().chain(operands.filter_map(|&array| cx.root_of(array)))
    }

    fn points(&self) -> &[Term] {
        self.dependencies.as_ref().map_or(&[], |own| &own.points)
    }
}

/// Adds the instances that the candidate may violate, and sets the defaults that definitions ask for.
pub(super) fn check(
    cx: &mut Context,
    graph: &Graph,
    contents: &mut Contents,
    definitions: &[Definition],
    named_defaults: &[Node],
    risky_instances: &mut usize,
) -> Result<(), Stop> {
    let mut checker = Checker { graph, contents, risky_instances };
    let mut by_index: BTreeMap<Sort, Vec<&Definition>> = BTreeMap::new();
    for definition in definitions {
        if definition.dependencies.is_some() {
            let (sort, _) =
                cx.terms.sorts.array_parts(cx.sort(definition.node)).unwrap_or_default();
            by_index.entry(sort).or_default().push(definition);
        } else {
            checker.check_reads(cx, definition)?;
        }
    }
    for (sort, definitions) in by_index {
        let index_sort =
            |&default: &Node| cx.terms.sorts.array_parts(cx.sort(cx.egraph.args(default)[0]));
        if named_defaults.iter().filter_map(index_sort).any(|(own, _)| own == sort) {
            definitions.iter().try_for_each(|definition| define_default(cx, definition))?;
        } else {
            checker.check_defaults(cx, sort, &definitions)?;
        }
        for definition in definitions {
            checker.check_exceptions(cx, definition)?;
        }
    }
    Ok(())
}

/// Where a script names defaults, a definition is stated on those, and needs no outside index.
fn define_default(cx: &mut Context, definition: &Definition) -> Result<(), Stop> {
    let array = cx.term(definition.node);
    let Some(meaning) = cx.terms.default_by_definition(array, cx.budget)? else {
        cx.declare_incomplete();
        return Ok(());
    };
    let (default, meaning) = (cx.terms.make(Op::Default, &[array]), cx.rewrite(meaning)?);
    let instance = cx.terms.eq(default, meaning);
    if !cx.assignment.is_internalized(instance) || !cx.assignment.truth(cx.terms, instance) {
        cx.lemma(Rule::Pointwise, Vec::new(), vec![instance]);
    }
    Ok(())
}

struct Checker<'a> {
    graph: &'a Graph,
    contents: &'a mut Contents,
    risky_instances: &'a mut usize,
}

impl Checker<'_> {
    fn check_reads(&mut self, cx: &mut Context, definition: &Definition) -> Result<(), Stop> {
        cx.declare_incomplete();
        let entries = self.contents.entries[self.graph.class_of(cx, definition.node)].clone();
        entries.iter().try_for_each(|entry| self.instantiate(cx, definition, cx.term(entry.0)))
    }

    fn check_defaults(
        &mut self,
        cx: &mut Context,
        sort: Sort,
        definitions: &[&Definition],
    ) -> Result<(), Stop> {
        // So it always is with finite sets, which thereby stay finite.
        if definitions.iter().all(|definition| self.is_seen_to_hold(cx, definition, None)) {
            return Ok(());
        }
        let points = definitions.iter().flat_map(|definition| definition.points());
        let indices = match outside::find(cx, sort, points.copied().collect()) {
            Outside::Terms(indices) => indices,
            Outside::Node(index) => {
                for class in self.graph.classes.indices() {
                    self.contents.defaults[class] = self.contents.element(cx, class, index);
                }
                vec![cx.term(index)]
            }
        };
        for definition in definitions {
            indices.iter().try_for_each(|&index| self.instantiate(cx, definition, index))?;
        }
        Ok(())
    }

    fn check_exceptions(&mut self, cx: &mut Context, definition: &Definition) -> Result<(), Stop> {
        for &point in definition.points() {
            self.instantiate(cx, definition, point)?;
        }
        let classes = definition.arrays(cx).map(|array| self.graph.class_of(cx, array));
        let indices = Vec::from_iter(classes.flat_map(|class| self.contents.exceptions(cx, class)));
        cx.budget.spend(1 + indices.len())?;
        for index in one_for_each_key(cx, indices) {
            if !self.is_seen_to_hold(cx, definition, Some(index)) {
                self.instantiate(cx, definition, cx.term(index))?;
            }
        }
        Ok(())
    }

    /// Whether `definition` combines sets, and their contents agree with it at an index or by default.
    fn is_seen_to_hold(&self, cx: &Context, definition: &Definition, index: Option<Node>) -> bool {
        let &[a, b] = cx.egraph.args(definition.node) else { return false };
        let classes: [ClassId; 3] = [a, b, definition.node].map(|set| self.graph.class_of(cx, set));
        let [a, b, own] = classes.map(|class| self.contents.contains(cx, class, index));
        own == combine(cx.op(definition.node), a, b)
    }

    /// Adds the instance at `index`, unless the candidate has it.
    fn instantiate(
        &mut self,
        cx: &mut Context,
        definition: &Definition,
        index: Term,
    ) -> Result<(), Stop> {
        cx.budget.spend(4)?;
        let array = cx.term(definition.node);
        let read = cx.terms.make(Op::Select, &[array, index]);
        let meaning = match cx.terms.expand(read, cx.budget)? {
            Some(body) => cx.rewrite(body)?,
            None => cx.terms.member_of_combination(array, index),
        };
        let instance = cx.terms.eq(read, meaning);
        if cx.assignment.is_internalized(instance) && cx.assignment.truth(cx.terms, instance) {
            return Ok(());
        }
        *self.risky_instances += usize::from(definition.is_risky);
        if definition.is_risky && *self.risky_instances > MAX_RISKY_INSTANCES {
            cx.declare_incomplete();
        } else {
            cx.lemma(Rule::Pointwise, Vec::new(), vec![instance]);
            cx.relevancy.depend(instance, &[array, index]);
        }
        Ok(())
    }
}
