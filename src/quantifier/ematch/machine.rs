//! The E-matching abstract machine (after de Moura and Bjørner, "Efficient E-Matching for SMT
//! Solvers", CADE 2007).
//!
//! A trigger is compiled to a short program. Each step chooses an entry of the index, which it finds
//! through the result or an argument that earlier steps have made known. A sum in a trigger is not
//! matched but solved: `f(x + 1)` matches `f(t)` with `x = t - 1`.
//!
//! The steps can run in any order. To find only the matches that use one new entry, the machine starts
//! with a step for that entry, and works outwards from it.

use super::index::{Class, Entry, Index, Member};
use crate::base::Stop;
use crate::kernel::Context;
use crate::quantifier::survey::{Head, Survey, head_of};
use crate::term::{Args, Linear, Op, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Programs are compiled and run by recursion, so this bounds the depth of the stack.
const MAX_STEPS: usize = 64;
/// How deep a closed part of a trigger is looked up by congruence. The look-up is recursive.
const RESOLVE_DEPTH: usize = 4;

pub enum Goal {
    /// Some relevant term matches this pattern.
    Exists(Term),
    /// A term of this class matches the pattern.
    In(Term, Class),
    /// The two patterns match terms of one class. The first is an application.
    Equal(Term, Term),
}

/// A position in the entry that a step has chosen: 0 for the result, then the arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Register {
    step: u32,
    position: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Register(Register),
    /// By its position in `Trigger::closed`.
    Closed(usize),
    Class(Class),
}

#[derive(Clone)]
struct Step {
    /// Its place among the steps as they were compiled, which registers refer to.
    id: u32,
    head: Head,
    arity: usize,
    /// What the classes at some positions must be.
    known: SmallVec<[(u32, Source); 3]>,
}

/// The steps of a trigger in another order.
#[derive(Clone)]
pub struct Plan {
    steps: Vec<Step>,
    /// For each position of the first step, a bit that says whether a match depends on its class.
    joins: u64,
    /// The head of the second step, one of its positions, and the position of the first that it must equal.
    second: Option<(Head, u32, u32)>,
}

impl Plan {
    pub fn first_head(&self) -> Head {
        self.steps[0].head
    }

    /// A quick test, which most entries fail: whether the second step can have a candidate.
    #[inline]
    pub fn may_match(&self, index: &Index, first: &Entry) -> bool {
        let Some((head, position, own)) = self.second else { return true };
        first.members.get(own as usize).is_some_and(|member| {
            index.head_id(head).is_some_and(|id| index.may_have(id, position, member.class))
        })
    }

    /// Whether a change of class at this position of the first entry can give a new match.
    pub fn depends_on(&self, position: u32) -> bool {
        self.joins.checked_shr(position).is_none_or(|bits| bits & 1 == 1)
    }
}

/// A part of a pattern with interpreted operators, such as `x + 1`. It is solved or tested once the
/// applications have matched.
#[derive(Clone)]
struct Deferred {
    register: Register,
    pattern: Term,
    /// If it has one variable that nothing else binds: the position of that variable, and its
    /// solution. In the solution, the variable itself stands for the matched term.
    solution: Option<(usize, Term)>,
}

#[derive(Clone, Default)]
pub struct Trigger {
    steps: Vec<Step>,
    closed: Vec<Term>,
    deferred: Vec<Deferred>,
    /// The register of each variable, or `None` if a deferred part is solved for it.
    registers: Vec<Option<Register>>,
}

pub struct Found<'a> {
    pub values: &'a [Member],
    pub sources: &'a [Term],
    pub generation: u32,
}

struct Compiler<'a> {
    survey: &'a Survey<'a>,
    trigger: Trigger,
    located: FxHashMap<Term, Register>,
}

impl Compiler<'_> {
    fn source(&mut self, term: Term) -> Option<Source> {
        if self.survey.variables(term) == 0 {
            self.trigger.closed.push(term);
            return Some(Source::Closed(self.trigger.closed.len() - 1));
        }
        self.located.get(&term).copied().map(Source::Register)
    }

    /// Adds the steps that match an application, whose result may be known.
    fn application(&mut self, terms: &Terms, pattern: Term, result: Option<Source>) -> Option<()> {
        if self.trigger.steps.len() >= MAX_STEPS {
            return None;
        }
        let head = head_of(terms, pattern)?;
        let (args, step) = (terms.args(pattern), self.trigger.steps.len() as u32);
        self.located.insert(pattern, Register { step, position: 0 });
        let mut known = SmallVec::from_iter(result.map(|source| (0, source)));
        let mut open = SmallVec::<[_; 4]>::new();
        for (&arg, position) in args.iter().zip(1..) {
            match self.source(arg) {
                Some(source) => known.push((position, source)),
                None => {
                    self.located.insert(arg, Register { step, position });
                    open.push((arg, Register { step, position }));
                }
            }
        }
        self.trigger.steps.push(Step { id: step, head, arity: args.len(), known });
        open.into_iter().try_for_each(|(arg, register)| self.part(terms, arg, register))
    }

    /// Adds the steps that match a pattern against a register.
    fn part(&mut self, terms: &Terms, pattern: Term, register: Register) -> Option<()> {
        self.located.insert(pattern, register);
        if head_of(terms, pattern).is_some() {
            return self.application(terms, pattern, Some(Source::Register(register)));
        }
        if !matches!(terms.op(pattern), Op::Bound(_)) {
            self.trigger.deferred.push(Deferred { register, pattern, solution: None });
        }
        Some(())
    }

    fn goal(&mut self, terms: &Terms, goal: &Goal) -> Option<()> {
        match *goal {
            Goal::Exists(pattern)
                if self.survey.variables(pattern) == 0 || self.located.contains_key(&pattern) =>
            {
                Some(())
            }
            Goal::Exists(pattern) => self.application(terms, pattern, None),
            Goal::In(pattern, class) => {
                self.application(terms, pattern, Some(Source::Class(class)))
            }
            Goal::Equal(pattern, other) => {
                let register = Register { step: self.trigger.steps.len() as u32, position: 0 };
                let result = self.source(other);
                self.application(terms, pattern, result)?;
                if result.is_some() || self.located.contains_key(&other) {
                    Some(())
                } else {
                    self.part(terms, other, register)
                }
            }
        }
    }
}

impl Trigger {
    /// `None` unless the goals determine every variable.
    pub fn new(terms: &mut Terms, survey: &Survey, goals: &[Goal]) -> Option<Self> {
        let variables = &survey.parts.variables;
        let (trigger, located) = Default::default();
        let mut compiler = Compiler { survey, trigger, located };
        let pattern = |goal: &Goal| match *goal {
            Goal::Exists(pattern) | Goal::In(pattern, _) | Goal::Equal(pattern, _) => pattern,
        };
        let (mut waiting, mut bound): (Vec<&Goal>, _) = (goals.iter().collect(), 0);
        // A goal that shares a variable with the earlier ones goes next, since the index then
        // narrows its matches.
        while let Some(next) =
            (0..waiting.len()).min_by_key(|&n| survey.variables(pattern(waiting[n])) & bound == 0)
        {
            let goal = waiting.remove(next);
            bound |= survey.variables(pattern(goal));
            compiler.goal(terms, goal)?;
            if !survey.is_flat(pattern(goal)) {
                return None;
            }
        }
        let Compiler { mut trigger, located, .. } = compiler;
        trigger.registers =
            variables.iter().map(|variable| located.get(variable).copied()).collect();
        let mut unknown: Vec<usize> =
            (0..variables.len()).filter(|&n| trigger.registers[n].is_none()).collect();
        for Deferred { pattern, solution, .. } in &mut trigger.deferred {
            let own = unknown.iter().filter(|&&n| survey.mentions(*pattern, n));
            match own.collect::<Vec<_>>()[..] {
                [] => {}
                [&only] => {
                    *solution = Some((only, inverted(terms, survey, *pattern, only)?));
                    unknown.retain(|&other| other != only);
                }
                _ => return None,
            }
        }
        (unknown.is_empty() && !trigger.steps.is_empty()).then_some(trigger)
    }

    pub fn heads(&self) -> impl Iterator<Item = Head> {
        self.steps.iter().map(|step| step.head)
    }

    /// For each step, a plan that starts with it.
    pub fn plans(&self) -> impl Iterator<Item = Plan> {
        (0..self.steps.len()).map(|first| self.plan(first))
    }

    /// What a position must equal: a closed term, or else the first register that has its class.
    fn representative(&self, mut register: Register) -> Source {
        loop {
            let known = &self.steps[register.step as usize].known;
            match known.iter().find(|&&(position, _)| position == register.position) {
                Some(&(_, Source::Register(earlier))) => register = earlier,
                Some(&(_, source)) => return source,
                None => return Source::Register(register),
            }
        }
    }

    fn plan(&self, first: usize) -> Plan {
        let registers = |step: usize| {
            (0..=self.steps[step].arity as u32)
                .map(move |position| Register { step: step as u32, position })
        };
        // For each representative, the first register of this plan that has its class.
        let mut bound: FxHashMap<Register, Register> = FxHashMap::default();
        let mut waiting: Vec<usize> = (0..self.steps.len()).collect();
        let (mut steps, mut next, mut joins) = (Vec::new(), Some(first), 0u64);
        while let Some(step) = next.map(|place| waiting.remove(place)) {
            let mut known = SmallVec::new();
            for register in registers(step) {
                let source = match self.representative(register) {
                    Source::Register(shared) => {
                        Source::Register(*bound.entry(shared).or_insert(register))
                    }
                    closed => closed,
                };
                if source != Source::Register(register) {
                    known.push((register.position, source));
                    for end in [Source::Register(register), source] {
                        if let Source::Register(Register { step, position }) = end
                            && step as usize == first
                        {
                            joins |= 1u64.checked_shl(position).unwrap_or(0);
                        }
                    }
                }
            }
            steps.push(Step { known, ..self.steps[step].clone() });
            // The step with the most known positions has the fewest candidates.
            let unknown = |&place: &usize| {
                let is_known = |&register: &Register| matches!(self.representative(register), Source::Register(shared) if bound.contains_key(&shared));
                std::cmp::Reverse(registers(waiting[place]).filter(is_known).count())
            };
            next = (0..waiting.len()).min_by_key(unknown);
        }
        let second = steps.get(1).and_then(|second: &Step| {
            second.known.iter().find_map(|&(position, source)| match source {
                Source::Register(own) if own.step as usize == first => {
                    Some((second.head, position, own.position))
                }
                _ => None,
            })
        });
        Plan { steps, second, joins: if self.deferred.is_empty() { joins } else { u64::MAX } }
    }

    /// Calls `report` on matches among the entries up to `limits.generation`, until it says to
    /// stop. With `start`, it finds only those in which the first step of that plan takes that entry.
    pub fn run(
        &self,
        cx: &mut Context,
        index: &Index,
        variables: &[Term],
        start: Option<(&Plan, u32)>,
        limits: &mut Limits,
        report: &mut dyn FnMut(&mut Context, Found) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let is_absent = |head| index.head_id(head).is_none_or(|id| index.with_head(id).is_empty());
        if start.is_none() && self.heads().any(is_absent) {
            return cx.budget.spend(1);
        }
        let mut closed = SmallVec::new();
        for &term in &self.closed {
            closed.push(index.resolve(cx, term, RESOLVE_DEPTH).class);
        }
        let steps = start.map_or(&self.steps, |(plan, _)| &plan.steps);
        let chosen = [0; MAX_STEPS];
        let mut machine =
            Machine { trigger: self, steps, index, variables, closed, chosen, limits, report };
        match start {
            Some((_, entry)) => machine.try_entries(cx, 0, &[entry], 0).map(drop),
            None => machine.run(cx, 0, 0).map(drop),
        }
    }
}

/// For `±x + rest`, the term `±(x - rest)`. The same for a sum of bit-vectors.
fn inverted(terms: &mut Terms, survey: &Survey, pattern: Term, position: usize) -> Option<Term> {
    let variable = survey.parts.variables[position];
    let is_apart = |term| !survey.mentions(term, position);
    if let Some([a, b]) = terms.matches(Op::BvAdd, pattern) {
        let rest =
            [(a, b), (b, a)].into_iter().find(|&(x, rest)| x == variable && is_apart(rest))?.1;
        return Some(terms.make(Op::BvSub, &[variable, rest]));
    }
    let sort = Some(terms.sort(pattern))
        .filter(|&sort| sort.is_numeric() && sort == terms.sort(variable))?;
    let mut sum = Linear::of(terms, pattern);
    let own = sum.leaves.iter().find(|(leaf, c)| *leaf == variable && c.abs().is_one())?.1.clone();
    sum.scale(&-&own);
    for (leaf, coefficient) in &mut sum.leaves {
        if *leaf == variable {
            *coefficient = own.clone();
        } else if !is_apart(*leaf) {
            return None;
        }
    }
    Some(sum.to_term(terms, sort))
}

pub struct Limits {
    pub generation: u32,
    /// Entries that may still be tried.
    pub tries: usize,
    /// The earliest generation that was skipped for being too new.
    pub skipped: Option<u32>,
}

struct Machine<'a> {
    trigger: &'a Trigger,
    steps: &'a [Step],
    index: &'a Index,
    variables: &'a [Term],
    closed: SmallVec<[Class; 4]>,
    /// The entry of each step that has run, by its id.
    chosen: [u32; MAX_STEPS],
    limits: &'a mut Limits,
    report: &'a mut dyn FnMut(&mut Context, Found) -> Result<bool, Stop>,
}

impl Machine<'_> {
    #[inline]
    fn read(&self, Register { step, position }: Register) -> Member {
        self.index.entries[self.chosen[step as usize] as usize].members[position as usize]
    }

    #[inline]
    fn class(&self, source: Source) -> Class {
        match source {
            Source::Register(register) => self.read(register).class,
            Source::Closed(position) => self.closed[position],
            Source::Class(class) => class,
        }
    }

    /// Runs the steps from `at` on, backtracking over the entries. Returns whether to go on
    /// matching.
    fn run(&mut self, cx: &mut Context, at: usize, generation: u32) -> Result<bool, Stop> {
        let index = self.index;
        let Some(step) = self.steps.get(at) else { return self.finish(cx, generation) };
        let Some(head) = index.head_id(step.head) else { return Ok(true) };
        let mut candidates = index.with_head(head);
        for &(position, source) in &step.known {
            let is_own = matches!(source, Source::Register(register) if register.step == step.id);
            if !is_own && candidates.len() > 1 {
                let list = index.with_class(head, position, self.class(source));
                if list.len() < candidates.len() {
                    candidates = list;
                }
            }
        }
        self.try_entries(cx, at, candidates, generation)
    }

    fn try_entries(
        &mut self,
        cx: &mut Context,
        at: usize,
        candidates: &[u32],
        generation: u32,
    ) -> Result<bool, Stop> {
        let (index, step) = (self.index, &self.steps[at]);
        for &candidate in candidates {
            let entry = &index.entries[candidate as usize];
            if entry.generation > self.limits.generation {
                self.limits.skipped =
                    self.limits.skipped.into_iter().chain([entry.generation]).min();
                break;
            }
            let Some(tries) = self.limits.tries.checked_sub(1) else { return Ok(false) };
            self.limits.tries = tries;
            cx.budget.spend(2)?;
            self.chosen[step.id as usize] = candidate;
            let agrees = |&(position, source): &(u32, Source)| {
                self.class(source) == entry.members[position as usize].class
            };
            let fits = !entry.is_redundant
                && entry.members.len() == 1 + step.arity
                && step.known.iter().all(agrees);
            if fits && !self.run(cx, at + 1, generation.max(entry.generation))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn finish(&mut self, cx: &mut Context, generation: u32) -> Result<bool, Stop> {
        let any = Register { step: 0, position: 0 };
        let registers = self.trigger.registers.iter();
        let mut values: SmallVec<[Member; 8]> =
            registers.map(|register| self.read(register.unwrap_or(any))).collect();
        for deferred in &self.trigger.deferred {
            let whole = self.read(deferred.register);
            if let Some((variable, _)) = deferred.solution {
                values[variable] = whole;
            }
            let replacements =
                self.variables.iter().zip(&values).map(|(&x, value)| (x, value.term));
            let open = deferred.solution.map_or(deferred.pattern, |(_, solution)| solution);
            let closed = cx.terms.substitute(open, replacements.collect(), cx.budget)?;
            let closed = cx.rewrite(closed)?;
            let member = self.index.member(cx, closed);
            match deferred.solution {
                Some((variable, _)) => values[variable] = member,
                None if member.class == whole.class => {}
                None => return Ok(true),
            }
        }
        let sources: Args = self.chosen[..self.steps.len()]
            .iter()
            .map(|&at| self.index.entries[at as usize].source)
            .collect();
        (self.report)(cx, Found { values: &values, sources: &sources, generation })
    }
}
