//! Sequence reads for triggers to match.
//!
//! The theory of sequences reasons about positions without making terms for them, so a trigger with
//! `seq.nth` would never match. The lemmas here introduce the reads that sequence terms imply.

use crate::base::Stop;
use crate::kernel::Context;
use crate::proof::Rule;
use crate::quantifier::instances::Instances;
use crate::term::{Linear, Op, Term, Terms};
use crate::theory::sequence;
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub struct SequenceReads {
    done: FxHashSet<Term>,
}

impl SequenceReads {
    pub fn expose(&mut self, cx: &mut Context, instances: &mut Instances) -> Result<(), Stop> {
        for source in cx.relevancy.foreground().to_vec() {
            let terms = &mut *cx.terms;
            let is_about_words =
                terms.args(source).first().is_some_and(|&first| terms.is_sequence(first));
            if is_about_words
                && self.done.insert(source)
                && let Some(fact) = implied_reads(terms, source)
            {
                let clause = cx.conclude(Rule::Sequence, &[], fact)?;
                instances.set_generation(cx, clause, instances.generation(source));
                cx.relevancy.depend(clause, &[source]);
            }
        }
        Ok(())
    }
}

fn implied_reads(terms: &mut Terms, source: Term) -> Option<Term> {
    let (one, args) = (Linear::constant(1), terms.copy_args(source));
    match terms.op(source) {
        Op::SeqContains => Some(sequence::axiom(terms, source)),
        Op::Eq => Some(sequence::extensionality(terms, args[0], args[1])),
        Op::SeqNth => {
            let (word, index) = (args[0], Linear::of(terms, args[1]));
            let (parts, mut places) = (terms.copy_args(word), Vec::new());
            match terms.op(word) {
                Op::SeqConcat => places.extend(
                    (0..parts.len()).map(|n| (parts[n], index.minus(&terms.length(&parts[..n])))),
                ),
                Op::SeqExtract => {
                    places.push((parts[0], index.plus(&Linear::of(terms, parts[1]), &1.into())))
                }
                Op::SeqRev => {
                    places.push((parts[0], terms.length(&parts).minus(&index).shifted(-1)))
                }
                _ => return None,
            }
            let cases = places.into_iter().map(|(part, at)| {
                let read = terms.nth(part, &at);
                let mut facts = Vec::from(terms.fits(part, &at, &one));
                facts.push(terms.eq(source, read));
                terms.all(&facts)
            });
            let mut cases: Vec<Term> = cases.collect();
            cases.extend(terms.guard(source).map(|guard| terms.not(guard)));
            Some(terms.any(&cases))
        }
        _ => None,
    }
}
