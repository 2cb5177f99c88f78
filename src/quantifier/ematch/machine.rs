//! The E-matching abstract machine (after de Moura and Bjørner, "Efficient E-Matching for SMT
//! Solvers", CADE 2007).
//!
//! A trigger is compiled to a short program. Each step chooses an entry, and pushes its result and
//! arguments onto a stack of registers; it is found through whichever of those is known already.
//! A sum in a trigger is not matched but solved: `f(x + 1)` matches `f(t)` with `x = t - 1`.

use super::index::{Class, Index, Member};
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

#[derive(Clone, Copy)]
enum Source {
    Register(usize),
    /// By its position in `Trigger::closed`.
    Closed(usize),
    Class(Class),
}

struct Step {
    head: Head,
    arity: usize,
    /// What the classes at some positions must be: 0 for the result, then the arguments.
    known: Vec<(u32, Source)>,
    first_register: usize,
}

/// A part of a pattern with interpreted operators, such as `x + 1`. It is solved or tested once the
/// applications have matched.
struct Deferred {
    register: usize,
    pattern: Term,
    /// If it has one variable that nothing else binds: the position of that variable, and its
    /// solution. In the solution, the variable itself stands for the matched term.
    solution: Option<(usize, Term)>,
}

#[derive(Default)]
pub struct Trigger {
    steps: Vec<Step>,
    closed: Vec<Term>,
    deferred: Vec<Deferred>,
    /// The register of each variable, or `None` if a deferred part is solved for it.
    registers: Vec<Option<usize>>,
}

pub struct Found<'a> {
    pub values: &'a [Member],
    pub sources: &'a [Term],
    pub generation: u32,
}

struct Compiler<'a> {
    survey: &'a Survey<'a>,
    trigger: Trigger,
    located: FxHashMap<Term, usize>,
    register_count: usize,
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
        let (args, first_register) = (terms.args(pattern), self.register_count);
        self.register_count += 1 + args.len();
        self.located.insert(pattern, first_register);
        let (mut known, mut open) = (Vec::from_iter(result.map(|source| (0, source))), Vec::new());
        for (&arg, position) in args.iter().zip(1..) {
            match self.source(arg) {
                Some(source) => known.push((position, source)),
                None => {
                    self.located.insert(arg, first_register + position as usize);
                    open.push((arg, first_register + position as usize));
                }
            }
        }
        self.trigger.steps.push(Step { head, arity: args.len(), known, first_register });
        open.into_iter().try_for_each(|(arg, register)| self.part(terms, arg, register))
    }

    /// Adds the steps that match a pattern against a register.
    fn part(&mut self, terms: &Terms, pattern: Term, register: usize) -> Option<()> {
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
                let (result, register) = (self.source(other), self.register_count);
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
        let mut compiler = Compiler { survey, trigger, located, register_count: 0 };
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

    /// Calls `report` on matches among the entries up to `limits.generation`, until it says to
    /// stop.
    pub fn run(
        &self,
        cx: &mut Context,
        index: &Index,
        variables: &[Term],
        limits: &mut Limits,
        report: &mut dyn FnMut(&mut Context, Found) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        if self.heads().any(|head| index.with_head(head).is_empty()) {
            return cx.budget.spend(1);
        }
        let closed =
            self.closed.iter().map(|&term| index.resolve(cx, term, RESOLVE_DEPTH).class).collect();
        let (registers, sources) = Default::default();
        let mut machine =
            Machine { trigger: self, index, variables, closed, registers, sources, limits, report };
        machine.run(cx, 0, 0).map(drop)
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
    index: &'a Index,
    variables: &'a [Term],
    closed: SmallVec<[Class; 4]>,
    registers: Vec<Member>,
    sources: Args,
    limits: &'a mut Limits,
    report: &'a mut dyn FnMut(&mut Context, Found) -> Result<bool, Stop>,
}

impl Machine<'_> {
    fn class(&self, source: Source) -> Option<Class> {
        match source {
            Source::Register(register) => self.registers.get(register).map(|member| member.class),
            Source::Closed(position) => Some(self.closed[position]),
            Source::Class(class) => Some(class),
        }
    }

    /// Runs the steps from `at` on, backtracking over the entries. Returns whether to go on
    /// matching.
    fn run(&mut self, cx: &mut Context, at: usize, generation: u32) -> Result<bool, Stop> {
        let (index, trigger) = (self.index, self.trigger);
        let Some(step) = trigger.steps.get(at) else { return self.finish(cx, generation) };
        let lists = step.known.iter().filter_map(|&(position, source)| {
            Some(index.with_class(step.head, position, self.class(source)?))
        });
        let candidates =
            lists.min_by_key(|list| list.len()).unwrap_or_else(|| index.with_head(step.head));
        for entry in candidates.iter().map(|&at| &index.entries[at as usize]) {
            if entry.generation > self.limits.generation {
                self.limits.skipped =
                    self.limits.skipped.into_iter().chain([entry.generation]).min();
                break;
            }
            let Some(tries) = self.limits.tries.checked_sub(1) else { return Ok(false) };
            self.limits.tries = tries;
            cx.budget.spend(2)?;
            self.registers.push(entry.result);
            self.registers.extend_from_slice(&entry.args);
            self.sources.push(entry.source);
            let agrees = |&(position, source): &(u32, Source)| {
                self.class(source)
                    == Some(self.registers[step.first_register + position as usize].class)
            };
            let fits = entry.args.len() == step.arity && step.known.iter().all(agrees);
            let goes_on = !fits || self.run(cx, at + 1, generation.max(entry.generation))?;
            self.registers.truncate(step.first_register);
            self.sources.pop();
            if !goes_on {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn finish(&mut self, cx: &mut Context, generation: u32) -> Result<bool, Stop> {
        let registers = self.trigger.registers.iter();
        let mut values: SmallVec<[Member; 8]> =
            registers.map(|at| self.registers[at.unwrap_or(0)]).collect();
        for deferred in &self.trigger.deferred {
            let whole = self.registers[deferred.register];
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
        (self.report)(cx, Found { values: &values, sources: &self.sources, generation })
    }
}
