//! Random sessions of clauses, scopes and assumptions against truth tables, and the restart policy.

use super::restart::Restarts;
use super::*;
use crate::base::{Budget, Idx, Random, Settings, Stop};

fn satisfiable(vars: usize, clauses: &[Vec<Lit>], units: &[Lit]) -> bool {
    (0..1usize << vars).filter(|row| row & 1 == 1).any(|row| {
        let holds = |lit: &Lit| (row >> lit.var().index() & 1 == 1) == lit.is_positive();
        units.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

/// Pauses before some decisions, so that clauses arrive in the middle of the search.
struct Interrupter {
    random: Random,
    is_steering: bool,
}

impl Propagator for Interrupter {
    fn is_steering(&self) -> bool {
        self.is_steering
    }

    fn steer(&mut self, _: &Trail, _: Preferences, _: &Budget) -> Result<Decision, Stop> {
        Ok(if self.is_steering && self.random.one_in(3) { Decision::Pause } else { Decision::Free })
    }
}

fn session(seed: u64, is_steering: bool) -> usize {
    let mut theory = Interrupter { random: Random::new(seed), is_steering };
    let mut random = Random::new(seed);
    let mut settings = Settings::default();
    (settings.seed, settings.stress) = (seed, !seed.is_multiple_of(4));
    let (mut sat, budget) = (Sat::new(settings), Budget::default());
    let mut plain: Vec<Var> = (0..7).map(|_| sat.new_var()).collect();
    let (mut clauses, mut scopes) = (Vec::new(), Vec::<(Lit, usize)>::new());
    let mut refutations = 0;
    for _ in 0..25 {
        if scopes.len() < 2 && random.one_in(4) {
            sat.restart_under(Vec::new(), &mut theory);
            sat.open_scope();
            let guard = sat.new_var();
            sat.freeze(guard);
            scopes.push((guard.lit(true), clauses.len()));
            plain.push(sat.new_var());
        } else if random.one_in(3)
            && let Some((_, len)) = scopes.pop()
        {
            sat.restart_under(Vec::new(), &mut theory);
            sat.close_scope();
            clauses.truncate(len);
            plain.pop();
        }
        let pick = |random: &mut Random| plain[random.below(plain.len())].lit(random.one_in(2));
        for _ in 0..random.below(4 + 8 * scopes.len()) {
            let mut clause: Vec<Lit> = (0..3).map(|_| pick(&mut random)).collect();
            clause.extend(scopes.last().map(|&(guard, _)| !guard));
            sat.add_clause(&clause);
            clauses.push(clause);
        }
        let mut assumed: Vec<Lit> = scopes.iter().map(|&(guard, _)| guard).collect();
        assumed.extend(random.one_in(5).then(|| pick(&mut random)));
        sat.restart_under(assumed.clone(), &mut theory);
        // Each model is blocked in mid-search, as a theory would, a few times over.
        for _ in 0..3 {
            let mut outcome = sat.search(&mut theory, u64::MAX, &budget).unwrap();
            while outcome == Outcome::Paused {
                // Most of it is false already, so its implication is a late one.
                let mut clause: Vec<Lit> = (0..3).map(|_| pick(&mut random)).collect();
                clause.retain(|&lit| sat.trail().is_false(lit));
                clause.push(pick(&mut random));
                if scopes.is_empty() && clause.len() < 3 && !random.one_in(8) {
                    clause.push(!clause[0]);
                }
                clause.extend(scopes.last().map(|&(guard, _)| !guard));
                sat.add_clause(&clause);
                clauses.push(clause);
                outcome = sat.search(&mut theory, u64::MAX, &budget).unwrap();
            }
            match outcome {
                Outcome::Refuted(core) => {
                    assert!(core.iter().all(|lit| assumed.contains(lit)), "seed {seed}");
                    assert!(!satisfiable(sat.var_count(), &clauses, &core), "seed {seed}");
                    refutations += 1;
                    break;
                }
                _ => sat.complete_model(),
            }
            let holds = |lit: &Lit| sat.model_value(*lit);
            assert!(assumed.iter().all(holds), "seed {seed}");
            assert!(clauses.iter().all(|clause| clause.iter().any(holds)), "seed {seed}");
            let differ = |var: &Var| var.lit(!holds(&var.lit(true)));
            let mut blocking: Vec<Lit> = plain.iter().skip(random.below(3)).map(differ).collect();
            blocking.extend(scopes.last().map(|&(guard, _)| !guard));
            sat.add_clause(&blocking);
            clauses.push(blocking);
        }
    }
    refutations
}

#[test]
fn sessions_agree_with_truth_tables() {
    assert!((0..400).map(|seed| session(seed, false)).sum::<usize>() > 400);
}

#[test]
fn clauses_that_arrive_between_decisions_agree_with_truth_tables() {
    assert!((0..1000).map(|seed| session(seed, true)).sum::<usize>() > 1000);
}

#[test]
fn focused_restarts_ignore_the_glue_of_stable_mode() {
    let mut restarts = Restarts::default();
    let is_due_after = |restarts: &mut Restarts, glue| {
        restarts.note_conflict(glue);
        restarts.take_due()
    };
    for (stable, glue) in [(false, 4), (true, 100)] {
        while restarts.is_stable() == stable {
            is_due_after(&mut restarts, glue);
        }
    }
    assert!((0..1000).all(|_| !is_due_after(&mut restarts, 4)));
    assert!((0..50).any(|_| is_due_after(&mut restarts, 8)));
}

#[test]
fn lucky_phases_give_a_model_or_leave_the_search_to_find_the_answer() {
    let mut lucky = 0;
    for seed in 0..600 {
        let (mut sat, budget) = (Sat::new(Settings::default()), Budget::default());
        let mut random = Random::new(seed);
        let vars: Vec<Var> = (0..9).map(|_| sat.new_var()).collect();
        let mut clauses = Vec::new();
        for _ in 0..20 + seed % 30 {
            let width = if random.one_in(40) { 1 } else { 3 };
            let pick = |_| vars[random.below(vars.len())].lit(random.one_in(2));
            let clause: Vec<Lit> = (0..width).map(pick).collect();
            sat.add_clause(&clause);
            clauses.push(clause);
        }
        let is_lucky = sat.try_lucky_phases(&budget).unwrap();
        lucky += usize::from(is_lucky);
        assert!(is_lucky || sat.trail().level() == 0, "seed {seed}");
        if is_lucky || sat.search(&mut NoTheory, u64::MAX, &budget) == Ok(Outcome::Complete) {
            let holds = |lit: &Lit| sat.model_value(*lit);
            assert!(clauses.iter().all(|clause| clause.iter().any(holds)), "seed {seed}");
        } else {
            assert!(!satisfiable(sat.var_count(), &clauses, &[]), "seed {seed}");
        }
    }
    assert!((100..550).contains(&lucky), "{lucky}");
}

#[test]
fn dimacs_literals_are_signed_numerals_of_declared_variables() {
    let parse = |clause: &str| dimacs::parse(format!(" p cnf 12 1\n\n{clause}").as_bytes()).ok();
    let lits = vec![Var::new(12).lit(false), Var::new(3).lit(true), Lit::FALSE];
    assert_eq!(parse("-12\t+03 -0\r\n%\n0"), Some((12, lits)));
    for word in ["13", "-13", "-", "+", "--1", "-+1", "1x", "1-", "é", "18446744073709551617"] {
        assert_eq!(parse(&format!("{word} 0")), None, "{word}");
    }
}
