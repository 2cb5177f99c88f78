//! Functions must give equal results on arguments that are equal by value.
//!
//! The e-graph sees to arguments in one class. This check covers scalars in different classes that
//! their theory happens to give one value.

use super::{Candidate, Lemma, LemmaKind};
use crate::base::Stop;
use crate::egraph::{Kind, Node};
use crate::term::Op;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub fn check_congruence(candidate: &mut Candidate) -> Result<(), Stop> {
    let mut by_keys: FxHashMap<(u32, SmallVec<[Node; 4]>), Node> = FxHashMap::default();
    for node in candidate.egraph.nodes() {
        let (egraph, args) = (&candidate.egraph, candidate.egraph.args(node));
        let is_function = matches!(egraph.kind(node), Kind::Free | Kind::Rigid)
            && !matches!(candidate.op(node), Op::Select | Op::Store | Op::ConstArray | Op::Mul);
        if !is_function || args.iter().all(|&arg| candidate.scalars[egraph.root(arg)].is_none()) {
            continue;
        }
        let keys = args.iter().map(|&arg| candidate.key(arg)).collect();
        let twin = *by_keys.entry((egraph.head(node), keys)).or_insert(node);
        if candidate.key(twin) != candidate.key(node) {
            let mut lemma = Lemma::new(LemmaKind::Congruence);
            let pairs: Vec<(Node, Node)> =
                args.iter().copied().zip(egraph.args(twin).iter().copied()).collect();
            for (a, b) in pairs {
                candidate.assume_equal(&mut lemma, a, b);
            }
            candidate.conclude_equal(lemma, node, twin);
        }
        candidate.budget.spend(1)?;
    }
    Ok(())
}
