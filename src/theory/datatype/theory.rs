//! Datatypes as a theory: its axioms, and the order of its checks.

use super::kbo::{self, ConstraintGraphs};
use super::values::TreeBuilder;
use super::{size, splitting, subterm};
use crate::base::Stop;
use crate::circuit::Edge;
use crate::kernel::{Context, Effort, Encoder, ModelBuilder, Node, Profile, Status, Theory};
use crate::proof::Rule;
use crate::term::{Op, Term};

#[derive(Clone, Default)]
pub struct Datatypes {
    /// Whether there is a size, a subterm, an order or an infinite tree.
    has_structures: bool,
    /// The value of `has_structures` when each scope opened.
    scopes: Vec<bool>,
    /// This and the next field describe the assignment that is being checked.
    trees: TreeBuilder,
    graphs: Option<ConstraintGraphs>,
}

impl Datatypes {
    /// Each step relies on those before it having added no lemma.
    fn check_structures(&mut self, cx: &mut Context) -> Result<(), Stop> {
        macro_rules! unless_refined {
            ($step:expr) => {{
                let result = $step;
                if cx.is_ruled_out() {
                    return Ok(());
                }
                result
            }};
        }
        let TreeBuilder { subterms, sizes, .. } = &mut self.trees;
        *subterms = unless_refined!(subterm::check(cx)?);
        *sizes = unless_refined!(size::check(cx)?);
        unless_refined!(sizes.check_chains(cx)?);
        // An order knows which trees cannot be equal, so its pigeonhole lemmas are stronger and go
        // first.
        self.graphs = Some(unless_refined!(kbo::check(cx, sizes)?));
        unless_refined!(sizes.check_room(cx)?);
        subterms.check_sizes(cx, sizes);
        Ok(())
    }

    fn plan(&mut self, cx: &mut Context, builder: &mut ModelBuilder) -> Result<(), Stop> {
        if let Some(graphs) = self.graphs.take() {
            self.trees.ranked = graphs.rank(cx, &self.trees.sizes)?;
        }
        if !cx.is_ruled_out() {
            self.trees.plan(cx, builder);
        }
        Ok(())
    }
}

impl Theory for Datatypes {
    fn profile(&self) -> Profile {
        Profile {
            is_exact: !self.has_structures,
            works_on_idle_terms: self.has_structures,
            ..Profile::default()
        }
    }

    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        let op = cx.terms.op(term);
        self.has_structures |=
            matches!(op, Op::Count(..) | Op::Subterm | Op::Cyclic(_)) || op.order().is_some();
        if let Some(order) = op.order() {
            let axiom = kbo::axiom(cx.terms, order, term, cx.budget)?;
            cx.add_axiom(axiom, Rule::Definition("order"));
        }
        if let Op::Cyclic(member) = op {
            let unfolded = unfold(term, member as usize, cx)?;
            let axiom = cx.terms.eq(term, unfolded);
            cx.add_axiom(axiom, Rule::Definition("infinite tree"));
        }
        Ok(None)
    }

    /// A constructor term comes with its selectors, known equal to its arguments.
    fn attach(&mut self, node: Node, cx: &mut Encoder) -> Result<(), Stop> {
        let term = cx.encoding.egraph.term(node);
        if let Op::Construct(constructor) = cx.terms.op(term) {
            for position in 0..cx.encoding.egraph.args(node).len() {
                let field = cx.terms.make(Op::Field(constructor, position as u32), &[term]);
                cx.add_equal_node(field, node, cx.encoding.egraph.args(node)[position]);
            }
        }
        Ok(())
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        match effort {
            Effort::Justified => splitting::split_relevant(cx)?,
            Effort::Standard => {
                (self.trees, self.graphs) = Default::default();
                splitting::check(cx)?;
            }
            Effort::Full if self.has_structures => self.check_structures(cx)?,
            Effort::Plan => self.plan(cx, builder)?,
            Effort::Values if self.has_structures => subterm::check_values(cx, builder),
            _ => {}
        }
        Ok(cx.status())
    }

    fn build_values(
        &mut self,
        class: Node,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<bool, Stop> {
        self.trees.build(class, cx, builder)
    }

    fn open_scope(&mut self) {
        self.scopes.push(self.has_structures);
    }

    fn close_scope(&mut self) {
        self.has_structures = self.scopes.pop().unwrap_or(false);
    }
}

/// The constructor term that a member of a cyclic term stands for, one level deep.
fn unfold(cyclic: Term, member: usize, cx: &mut Encoder) -> Result<Term, Stop> {
    let bodies = cx.terms.copy_args(cyclic);
    let mut fields = cx.terms.copy_args(bodies[member]);
    for field in &mut fields {
        if let Op::BackReference(other) = cx.terms.op(*field) {
            *field = cx.terms.make(Op::Cyclic(other), &bodies);
        }
    }
    cx.budget.spend(fields.len() * bodies.len())?;
    Ok(cx.terms.with_args(bodies[member], &fields))
}
