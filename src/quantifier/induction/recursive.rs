//! Recursion induction (McCarthy, 1963): the cases are those of a function's equations, and the claim
//! is assumed at the arguments of its recursive calls.
//!
//! The function need not terminate. Tests choose a measure, and each hypothesis comes with the
//! obligation to show that the measure is lower there, and was not negative before.

use super::claim::Claim;
use super::evidence::is_satisfied;
use super::goals::Case;
use super::schemes::assume;
use super::simplify::simplify;
use super::workspace::Workspace;
use crate::base::{Budget, Stop};
use crate::num::Rational;
use crate::quantifier::recursion::equations::{Equation, MAX_CASES};
use crate::quantifier::recursion::patterns::{self, Fit, Images, constructor_cases, is_call};
use crate::term::{Linear, Op, Sort, Term, Terms};

/// A scheme with more cases, or a body with more terms to visit, is not tried.
const MAX_BRANCHES: usize = 24;
const MAX_VISITS: usize = 400;
/// Each measure costs a test of each recursive call.
const MAX_MEASURES: usize = 12;

/// The variables of the claim at which a recursive call is made, and the conditions for that.
#[derive(Clone)]
struct Step {
    conditions: Vec<Term>,
    images: Images,
}

/// One way through the equations.
#[derive(Clone, Default)]
struct Branch {
    /// The constructor terms that variables are.
    shapes: Images,
    conditions: Vec<Term>,
    steps: Vec<Step>,
}

/// The cases of an induction, and after them its obligations.
#[derive(Default)]
pub struct Premises {
    pub cases: Vec<Case>,
    pub obligations: Vec<Case>,
}

/// `None` if no measure is found, or if structural induction would do the same.
pub fn by_recursion(
    ws: &mut Workspace,
    claim: &Claim,
    call: Term,
    budget: &Budget,
) -> Result<Option<Premises>, Stop> {
    let Some(mut branches) = branches(ws, call, budget)? else { return Ok(None) };
    let is_structural = |branch: &Branch| {
        let [(x, &built)] = Vec::from_iter(&branch.shapes)[..] else { return false };
        let fields = ws.terms.args(built);
        fields.iter().all(|&field| ws.is_variable(field))
            && branch.steps.iter().all(|step| fields.contains(&step.images[x]))
    };
    if branches.iter().all(is_structural) {
        return Ok(None);
    }
    if branches.iter().all(|branch| branch.shapes.is_empty()) {
        merge(ws, claim, &mut branches, budget)?;
    }
    let (mut best, steps) = (None, branches.iter().map(|branch| branch.steps.len()).sum::<usize>());
    let mut most = 0;
    for measure in measures(ws, call, &branches, budget)? {
        let (premises, lowering) = premises(ws, claim, &branches, measure, budget)?;
        if lowering > most {
            (best, most) = (Some(premises), lowering);
        }
        if most == steps {
            break;
        }
    }
    Ok(best)
}

/// Lets the variables that the steps say nothing about follow another call, which counts alongside.
fn merge(
    ws: &mut Workspace,
    claim: &Claim,
    ours: &mut [Branch],
    budget: &Budget,
) -> Result<(), Stop> {
    for call in ws.ground_subterms(&claim.literals, budget)? {
        if ws.program.equations(ws.terms.op(call)).is_empty() {
            continue;
        }
        let theirs = branches(ws, call, budget)?.unwrap_or_default();
        let steps: Vec<&Step> = theirs.iter().flat_map(|branch| &branch.steps).collect();
        if let [only] = steps[..]
            && theirs.iter().all(|branch| branch.shapes.is_empty())
        {
            for step in ours.iter_mut().flat_map(|branch| &mut branch.steps) {
                for (&x, &image) in &only.images {
                    step.images.entry(x).or_insert(image);
                }
            }
        }
    }
    Ok(())
}

/// Also returns how many steps seem to lower the measure. The others give no hypothesis.
fn premises(
    ws: &mut Workspace,
    claim: &Claim,
    branches: &[Branch],
    measure: Term,
    budget: &Budget,
) -> Result<(Premises, usize), Stop> {
    let (mut premises, mut lowering) = (Premises::default(), 0);
    let measured = ws.variables_in(&[measure], budget)?;
    for Branch { shapes, conditions, steps } in branches {
        let mut case = Case::of(ws.replace(&claim.literals, shapes, budget)?);
        let mut given = conditions.clone();
        for &literal in &case.literals {
            if !ws
                .terms
                .subterms(&[literal], |_| true, budget)?
                .iter()
                .any(|&own| is_call(&ws.terms, own))
            {
                given.push(literal);
            }
        }
        case.literals.extend(conditions);
        for Step { images, .. } in steps {
            let [before, after] = [shapes, images].map(|own| ws.replace(&[measure], own, budget));
            let [before, after] = [before?[0], after?[0]].map(|own| Linear::of(&ws.terms, own));
            let terms = &mut ws.terms;
            let is_count = |(leaf, factor): &(Term, Rational)| {
                matches!(terms.op(*leaf), Op::Count(..)) && !factor.is_negative()
            };
            let is_size = before.leaves.iter().all(is_count) && !before.constant.is_negative();
            let is_natural =
                if is_size { Term::TRUE } else { terms.at_most(&Linear::default(), &before) };
            let lowers = [terms.at_most(&after.shifted(1), &before), is_natural];
            let lowers = terms.all(&lowers);
            let failure = [&given[..], &[terms.not(lowers)]].concat();
            let failure = simplify(ws, &failure, budget)?.literals;
            if !is_satisfied(ws, &failure, budget)? {
                lowering += 1;
                premises.obligations.push(Case::of(failure));
                assume(ws, &mut case, claim, (images, &measured), budget)?;
            }
        }
        premises.cases.push(case);
    }
    Ok((premises, lowering))
}

/// Splits the variables of `call` until its equations fit, and then on the conditions of their steps.
fn branches(ws: &mut Workspace, call: Term, budget: &Budget) -> Result<Option<Vec<Branch>>, Stop> {
    let equations = ws.program.equations(ws.terms.op(call)).to_vec();
    let (mut open, mut shaped) = (vec![Branch::default()], Vec::new());
    while let Some(mut branch) = open.pop() {
        if open.len() + shaped.len() > MAX_BRANCHES {
            return Ok(None);
        }
        let instance = ws.replace(&[call], &branch.shapes, budget)?[0];
        let (mut fitting, mut blocked) = (Vec::new(), None);
        for &equation in &equations {
            let mut images = Images::default();
            match patterns::fit(&ws.terms, equation.call, instance, &mut images) {
                Fit::Yes => fitting.push((equation, images)),
                Fit::Blocked(x) if ws.is_variable(x) => blocked = blocked.or(Some(x)),
                _ => {}
            }
        }
        let is_settled = fitting.iter().any(|(equation, _)| equation.guard == Term::TRUE);
        let Some(x) = blocked.filter(|_| !is_settled) else {
            for (equation, images) in fitting {
                add_steps(ws, call, equation, images, &mut branch, budget)?;
            }
            shaped.push(branch);
            continue;
        };
        let sort = ws.terms.sort(x);
        if ws.terms.sorts.constructors(sort).len() > MAX_CASES {
            return Ok(None);
        }
        for built in constructor_cases(&mut ws.terms, sort, Terms::fresh_constant) {
            let (mut shapes, split) = (branch.shapes.clone(), Images::from_iter([(x, built)]));
            for shape in shapes.values_mut() {
                *shape = ws.replace(&[*shape], &split, budget)?[0];
            }
            shapes.extend(ws.variables_in(&[call], budget)?.contains(&x).then_some((x, built)));
            open.push(Branch { shapes, ..Branch::default() });
        }
    }
    Ok(decide_conditions(&mut ws.terms, shaped))
}

/// Splits each branch until all its steps are taken.
fn decide_conditions(terms: &mut Terms, mut open: Vec<Branch>) -> Option<Vec<Branch>> {
    let mut found = Vec::new();
    while let Some(branch) = open.pop() {
        let mut conditions = branch.steps.iter().flat_map(|step| &step.conditions);
        let Some(&condition) = conditions.find(|own| !branch.conditions.contains(own)) else {
            found.push(branch);
            continue;
        };
        if open.len() + found.len() > MAX_BRANCHES {
            return None;
        }
        for literal in [condition, terms.not(condition)] {
            let (mut own, opposite) = (branch.clone(), terms.not(literal));
            own.conditions.push(literal);
            own.steps.retain(|step| !step.conditions.contains(&opposite));
            open.push(own);
        }
    }
    Some(found)
}

/// Adds a step for each recursive call in an instance of `equation`.
fn add_steps(
    ws: &mut Workspace,
    call: Term,
    equation: Equation,
    images: Images,
    branch: &mut Branch,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut parts = [equation.guard, equation.result];
    for part in &mut parts {
        *part = ws.terms.substitute(*part, images.clone(), budget)?;
        *part = ws.rewrite(*part, budget)?;
    }
    let [guard, result] = parts;
    let is_recursive = |terms: &Terms, term| terms.op(term) == terms.op(call);
    let mut open = vec![(result, Vec::from_iter((guard != Term::TRUE).then_some(guard)))];
    for _ in 0..MAX_VISITS {
        let Some((term, conditions)) = open.pop() else { break };
        let (op, args) = (ws.terms.op(term), ws.terms.copy_args(term));
        if is_recursive(&ws.terms, term) {
            let mut images = branch.shapes.clone();
            let pairs = ws.terms.args(call).iter().copied().zip(args.iter().copied()).rev();
            images.extend(pairs.filter(|&(x, _)| ws.is_variable(x)));
            branch.steps.push(Step { conditions: conditions.clone(), images });
        }
        let mut tests = Vec::new();
        for &arg in if op.hides_args() { &[][..] } else { &args } {
            let below = ws.ground_subterms(&[arg], budget)?;
            let is_test = !below.iter().any(|&own| is_recursive(&ws.terms, own));
            tests.extend(is_test.then_some(arg));
        }
        for (position, &arg) in
            args.iter().enumerate().filter(|own| !op.hides_args() && !tests.contains(own.1))
        {
            let mut conditions = conditions.clone();
            match (op, position) {
                (Op::And, _) => conditions.extend(&tests),
                (Op::Or, _) => conditions.extend(tests.iter().map(|&test| ws.terms.not(test))),
                (Op::Ite, 1) => conditions.push(args[0]),
                (Op::Ite, 2) => conditions.push(ws.terms.not(args[0])),
                _ => {}
            }
            open.push((arg, conditions));
        }
    }
    Ok(())
}

/// Integer terms over the variables of the claim that the steps may lower.
fn measures(
    ws: &mut Workspace,
    call: Term,
    branches: &[Branch],
    budget: &Budget,
) -> Result<Vec<Term>, Stop> {
    let args = ws.terms.copy_args(call);
    let is_tree = |terms: &Terms, arg| {
        terms.sorts.is_datatype(terms.sort(arg)) && terms.sorts.has_finite_trees(terms.sort(arg))
    };
    let trees: Vec<Term> = args.iter().copied().filter(|&arg| is_tree(&ws.terms, arg)).collect();
    let is_split = |x: &Term| branches.iter().any(|branch| branch.shapes.contains_key(x));
    let split: Vec<Term> = trees.iter().copied().filter(is_split).collect();
    let mut sums: Vec<Linear> = split.iter().map(|&x| inner_nodes(&mut ws.terms, x)).collect();
    sums.push(sums.iter().fold(Linear::default(), |sum, size| sum.plus(size, &1.into())));
    let guards: Vec<Term> = branches.iter().flat_map(|own| &own.conditions).copied().collect();
    for atom in ws.ground_subterms(&guards, budget)? {
        if let (Op::Le | Op::Eq, &[a, b]) = (ws.terms.op(atom), ws.terms.args(atom))
            && ws.terms.sort(a) == Sort::INT
        {
            sums.extend([Linear::difference(&ws.terms, a, b), Linear::difference(&ws.terms, b, a)]);
        }
    }
    for &x in args.iter().filter(|&&x| ws.terms.sort(x) == Sort::INT).collect::<Vec<_>>() {
        sums.push(Linear::of(&ws.terms, x));
        // A search through a tree for an integer that it lacks ends beyond those that it has.
        for (&tree, is_negated) in trees.iter().flat_map(|own| [(own, false), (own, true)]) {
            let greatest = greatest(ws, tree, is_negated, budget)?;
            let sign = if is_negated { 1 } else { -1 };
            sums.push(Linear::sum(&ws.terms, [(greatest, 1.into()), (x, sign.into())]));
        }
    }
    for &x in &trees {
        sums.push(inner_nodes(&mut ws.terms, x));
        // A rotation keeps the size of the tree, and lowers that of one child.
        let sort = ws.terms.sort(x);
        for (constructor, number) in ws.terms.sorts.constructors(sort).to_vec().iter().zip(0..) {
            for (_, position) in constructor.fields.iter().zip(0..).filter(|own| own.0.sort == sort)
            {
                let child = ws.terms.make(Op::Field(number, position), &[x]);
                sums.push(inner_nodes(&mut ws.terms, child));
            }
        }
    }
    let (mut found, known) = (Vec::new(), ws.variables_in(&[call], budget)?);
    for sum in sums.into_iter().filter(|sum| !sum.leaves.is_empty()) {
        let measure = sum.to_term(&mut ws.terms, Sort::INT);
        // A field of a split variable means nothing at the arguments of a step.
        if !found.contains(&measure)
            && ws.variables_in(&[measure], budget)?.iter().all(|x| known.contains(x))
        {
            found.push(measure);
        }
    }
    found.truncate(MAX_MEASURES);
    Ok(found)
}

/// Leaves are not counted, so that the size of a list is one term.
fn inner_nodes(terms: &mut Terms, tree: Term) -> Linear {
    let mut size = terms.size(tree);
    size.leaves.retain(|&(count, _)| match terms.op(count) {
        Op::Count(sort, constructor) => {
            !terms.sorts.constructors(sort)[constructor as usize].fields.is_empty()
        }
        _ => true,
    });
    size
}

/// The greatest of zero and the integers in `tree`, or of their negations. A new function gives it, by
/// structural recursion, so its equations take nothing away from the models of the axioms.
fn greatest(
    ws: &mut Workspace,
    tree: Term,
    is_negated: bool,
    budget: &Budget,
) -> Result<Term, Stop> {
    let (sort, terms) = (ws.terms.sort(tree), &mut ws.terms);
    if let Some(&func) = ws.extremes.get(&(sort, is_negated)) {
        return Ok(terms.make(Op::Apply(func), &[tree]));
    }
    let op = Op::Apply(*ws.extremes.entry((sort, is_negated)).or_insert(terms.declare(
        "",
        &[sort],
        Sort::INT,
    )));
    for built in constructor_cases(terms, sort, Terms::fresh_bound) {
        let mut result = terms.number(0.into(), Sort::INT);
        for field in terms.copy_args(built) {
            let own = match terms.sort(field) {
                Sort::INT if is_negated => {
                    Linear::default().minus(&Linear::of(terms, field)).to_term(terms, Sort::INT)
                }
                Sort::INT => field,
                other if other == sort => terms.make(op, &[field]),
                _ => continue,
            };
            let is_greater = terms.make(Op::Le, &[result, own]);
            result = terms.make(Op::Ite, &[is_greater, own, result]);
        }
        let equation = Equation { guard: Term::TRUE, call: terms.make(op, &[built]), result };
        ws.program.add(terms, equation, budget)?;
    }
    Ok(terms.make(op, &[tree]))
}
