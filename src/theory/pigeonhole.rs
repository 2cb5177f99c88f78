//! Counting values by one measure: a size or a length.

use super::Candidate;
use crate::base::Stop;
use crate::term::{Linear, Term, Terms};

/// Takes terms of different classes, in order of their measure, and says how many values have each
/// measure. If there are too few of one measure, or up to one, concludes that two terms are equal.
pub fn check(
    candidate: &mut Candidate,
    members: &[(usize, Term)],
    room: impl Fn(usize) -> usize,
    measure: impl Fn(&mut Terms, Term) -> Linear,
) -> Result<(), Stop> {
    let (mut end, mut counted, mut room_so_far) = (0, 0, 0usize);
    for alike in members.chunk_by(|a, b| a.0 == b.0) {
        let most = alike[0].0;
        end += alike.len();
        while counted <= most && room_so_far < members.len() {
            (room_so_far, counted) = (room_so_far.saturating_add(room(counted)), counted + 1);
        }
        // Where there is one value at most, a lemma that covers all measures at once does better.
        let (crowd, least) = match room(most) {
            _ if end > room_so_far.max(2) => (&members[..=room_so_far], 0),
            room if (2..alike.len()).contains(&room) => (&alike[..=room], most),
            _ => continue,
        };
        let (crowd, mut premises): (Vec<Term>, _) =
            (crowd.iter().map(|&(_, term)| term).collect(), Vec::new());
        for &term in &crowd {
            let (terms, [least, most]) =
                (&mut *candidate.terms, [least, most].map(|n| Linear::constant(n as i64)));
            let own = measure(terms, term);
            premises.extend([terms.at_most(&least, &own), terms.at_most(&own, &most)]);
        }
        let conclusions = candidate.some_pair_equal(&crowd)?;
        candidate.state(premises, conclusions);
        break;
    }
    Ok(())
}
