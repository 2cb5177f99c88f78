//! How the workers of a race talk to each other, so that a run repeats exactly (after Nabeshima and Inoue,
//! "Reproducible Efficient Parallel SAT Solving", SAT 2020).
//!
//! Each worker holds a meeting after every *period* of its own counted work. There it posts what it has found to
//! all the others, and reads a *round*: what each of them posted [`LAG`] meetings ago, in the order of their numbers.
//! So what a worker reads never depends on the clock, and it waits only for one that is that far behind.
//!
//! The lead reads only to learn whether a helper has won, so it never waits while it works. It catches up on the
//! rounds when it has ended, and may then find that a helper was first after all.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

/// A unit of work takes now more time and now less, and this many periods even that out.
const LAG: u64 = 3;

/// The words that one worker has posted in one period.
pub type Parcel = Arc<[u32]>;

#[derive(Clone)]
enum Post {
    Parcel(Parcel),
    Won,
}

/// One worker's end of the channels. Dropping it tells the others not to wait for that worker.
pub(super) struct Seat {
    period: u64,
    /// The count of work at which the next meeting is due, and how many have been held.
    due: u64,
    held: u64,
    /// How many rounds have been read, and how many receivers in the next.
    rounds: u64,
    cursor: usize,
    senders: Vec<Sender<Post>>,
    receivers: Vec<(usize, Receiver<Post>)>,
    is_over: Arc<AtomicBool>,
    pub is_lead: bool,
    pub outbox: Vec<u32>,
    pub inbox: Vec<Parcel>,
    /// The first worker that this one has heard of winning.
    pub winner: Option<usize>,
}

impl Seat {
    /// For this many workers, who begin at the count of work `start`. The first is the lead's.
    pub fn for_all(count: usize, period: u64, start: u64) -> Vec<Seat> {
        let is_over = Arc::<AtomicBool>::default();
        let seat = |number| Seat {
            period,
            due: start + period,
            held: 0,
            rounds: 0,
            cursor: 0,
            senders: Vec::new(),
            receivers: Vec::new(),
            is_over: is_over.clone(),
            is_lead: number == 0,
            outbox: Vec::new(),
            inbox: Vec::new(),
            winner: None,
        };
        let mut seats: Vec<Seat> = (0..count).map(seat).collect();
        for from in 0..seats.len() {
            for to in (0..seats.len()).filter(|&to| to != from) {
                let (sender, receiver) = channel();
                seats[from].senders.push(sender);
                seats[to].receivers.push((from, receiver));
            }
        }
        seats
    }

    pub fn due(&self) -> u64 {
        self.due
    }

    /// Holds the meetings that are due at this count of `work`. Returns whether the worker is to go on.
    pub fn meet(&mut self, work: u64) -> bool {
        while work >= self.due && self.winner.is_none() {
            let parcel = std::mem::take(&mut self.outbox).into();
            self.post(Post::Parcel(parcel));
            (self.due, self.held) = (self.due.saturating_add(self.period), self.held + 1);
            self.read(!self.is_lead);
            if self.receivers.is_empty() || self.due == u64::MAX {
                self.due = u64::MAX;
                break;
            }
        }
        self.winner.is_none() && (self.is_lead || !self.is_over.load(Ordering::Relaxed))
    }

    fn post(&mut self, post: Post) {
        self.senders.retain(|sender| sender.send(post.clone()).is_ok());
    }

    /// Reads the rounds that are due, up to the first win. Unless it `may_wait`, it reads only what has come.
    pub fn read(&mut self, may_wait: bool) {
        while self.rounds + LAG < self.held && self.winner.is_none() {
            let Some((from, receiver)) = self.receivers.get(self.cursor) else {
                (self.rounds, self.cursor) = (self.rounds + 1, 0);
                continue;
            };
            let post = match may_wait {
                true => receiver.recv().map_err(|_| TryRecvError::Disconnected),
                false => receiver.try_recv(),
            };
            match post {
                Ok(Post::Parcel(words)) => {
                    self.inbox.extend((!self.is_lead && !words.is_empty()).then_some(words));
                    self.cursor += 1;
                }
                Ok(Post::Won) => self.winner = Some(*from),
                Err(TryRecvError::Disconnected) => drop(self.receivers.remove(self.cursor)),
                Err(TryRecvError::Empty) => return,
            }
        }
    }

    pub fn announce_win(&mut self) {
        self.post(Post::Won);
    }

    /// For the lead: has all others stop, and waits until they have.
    pub fn dismiss(&mut self) {
        self.is_over.store(true, Ordering::Relaxed);
        self.senders.clear();
        for (from, receiver) in self.receivers.drain(..) {
            if receiver.iter().any(|post| matches!(post, Post::Won)) {
                self.winner.get_or_insert(from);
            }
        }
    }
}
