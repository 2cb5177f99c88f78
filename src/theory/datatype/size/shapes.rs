//! Enumerating the trees in which each constructor occurs a given number of times.
//!
//! A *shape* is the constructors of a tree in preorder. Fields of sorts outside the recursive group
//! are its *payload*. A prefix can be completed exactly if the open places lead to all the nodes
//! that are left, so the search for the next shape meets no dead end.

use crate::base::{Budget, Stop};
use crate::model::{Composite, Heap, Value};
use crate::term::{Op, Sort, Sorts};

#[derive(Clone)]
pub struct Constructor {
    /// The operator that counts it.
    pub count: Op,
    /// Sorts are positions in the group.
    pub sort: usize,
    pub number: u32,
    pub children: Vec<usize>,
    /// How many payloads it can have, saturating.
    pub payloads: u64,
    /// If this is not a real constructor but stands for a required subtree, that subtree.
    pub(super) graft: Option<Value>,
}

/// Mutually recursive datatypes.
#[derive(Clone)]
pub struct Group {
    pub sorts: Vec<Sort>,
    pub constructors: Vec<Constructor>,
}

impl Group {
    pub fn new(all: &Sorts, member: Sort) -> Self {
        let (sorts, mut constructors) = (all.recursive_group(member), Vec::new());
        for (position, &sort) in sorts.iter().enumerate() {
            for (constructor, number) in all.constructors(sort).iter().zip(0..) {
                let (mut children, mut payloads) = (Vec::new(), 1u64);
                for field in &constructor.fields {
                    match sorts.iter().position(|&sort| sort == field.sort) {
                        Some(child) => children.push(child),
                        None => payloads = payloads.saturating_mul(all.size(field.sort).in_model),
                    }
                }
                constructors.push(Constructor {
                    count: Op::Count(sort, number),
                    sort: position,
                    number,
                    children,
                    payloads,
                    graft: None,
                });
            }
        }
        Self { sorts, constructors }
    }

    pub fn position(&self, sort: Sort) -> usize {
        self.sorts.partition_point(|&other| other < sort)
    }

    pub fn field_sorts(&self, all: &Sorts, at: usize) -> Vec<Sort> {
        let Constructor { sort, number, .. } = self.constructors[at];
        all.constructors(self.sorts[sort])[number as usize]
            .fields
            .iter()
            .map(|field| field.sort)
            .collect()
    }

    /// For each sort, how many trees have 0, 1, … nodes, up to `limit`. Saturating.
    pub fn trees_by_size(&self, limit: usize) -> Vec<Vec<usize>> {
        let mut trees = vec![vec![0usize; limit + 1]; self.sorts.len()];
        // For each constructor, k and n: in how many ways its first k children can have n nodes
        // together.
        let start = |c: &Constructor| vec![vec![0usize; limit + 1]; c.children.len() + 1];
        let mut forests: Vec<Vec<Vec<usize>>> = self.constructors.iter().map(start).collect();
        for nodes in 0..limit {
            for (constructor, forest) in self.constructors.iter().zip(&mut forests) {
                forest[0][0] = constructor.payloads as usize;
                for (at, &child) in constructor.children.iter().enumerate() {
                    let ways = (1..=nodes)
                        .map(|last| forest[at][nodes - last].saturating_mul(trees[child][last]));
                    forest[at + 1][nodes] = ways.fold(0, usize::saturating_add);
                }
                let own = &mut trees[constructor.sort][nodes + 1];
                *own = own.saturating_add(forest[constructor.children.len()][nodes]);
            }
        }
        trees
    }

    /// For each sort, whether the used constructors lead to it from a start.
    pub fn reached(
        &self,
        is_start: impl Fn(usize) -> bool,
        is_used: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let mut reached: Vec<bool> = (0..self.sorts.len()).map(is_start).collect();
        let mut has_grown = reached.contains(&false);
        while std::mem::take(&mut has_grown) {
            for (_, constructor) in
                self.constructors.iter().enumerate().filter(|&(at, _)| is_used(at))
            {
                for &child in &constructor.children {
                    has_grown |=
                        reached[constructor.sort] && !std::mem::replace(&mut reached[child], true);
                }
            }
        }
        reached
    }

    /// If the used constructors only allow chains, whose one choice is the payload of the leaf:
    /// returns the constructors that have a child, and the number of those payloads.
    pub fn chain(&self, is_used: impl Fn(usize) -> bool) -> Option<(Vec<usize>, u64)> {
        let used = (0..self.constructors.len()).filter(|&at| is_used(at));
        let (leaves, links): (Vec<usize>, Vec<usize>) =
            used.partition(|&at| self.constructors[at].children.is_empty());
        let is_plain = |&at: &usize| {
            self.constructors[at].children.len() == 1 && self.constructors[at].payloads == 1
        };
        let has_choice = links
            .windows(2)
            .any(|pair| self.constructors[pair[0]].sort == self.constructors[pair[1]].sort);
        let ends = self.constructors[*leaves.first()?].payloads;
        (links.iter().all(is_plain) && !has_choice).then_some((links, ends))
    }
}

#[derive(Clone)]
pub struct Trees {
    group: Group,
    shape: Vec<usize>,
    /// By constructor.
    left: Vec<u64>,
    /// The sorts of the open places, the next one last; and how many there are of each.
    places: Vec<usize>,
    open: Vec<u64>,
    /// How many payloads one shape has, saturating, and how many of those of the present shape have
    /// been returned.
    payloads: u64,
    given: u64,
}

impl Trees {
    /// Some tree has these counts.
    pub fn new(group: &Group, sort: Sort, counts: Vec<u64>) -> Self {
        let each = group
            .constructors
            .iter()
            .zip(&counts)
            .map(|(c, &count)| c.payloads.saturating_pow(count.min(64) as u32));
        let (payloads, root) = (each.fold(1, u64::saturating_mul), group.position(sort));
        let open = (0..group.sorts.len()).map(|place| u64::from(place == root)).collect();
        Self {
            group: group.clone(),
            shape: Vec::new(),
            left: counts,
            places: vec![root],
            open,
            payloads,
            given: payloads,
        }
    }

    fn push(&mut self, at: usize) {
        let constructor = &self.group.constructors[at];
        self.shape.push(at);
        self.left[at] -= 1;
        self.open[constructor.sort] -= 1;
        self.places.pop();
        self.places.extend(constructor.children.iter().rev());
        for &child in &constructor.children {
            self.open[child] += 1;
        }
    }

    fn pop(&mut self) -> Option<usize> {
        let at = self.shape.pop()?;
        let constructor = &self.group.constructors[at];
        for &child in &constructor.children {
            self.open[child] -= 1;
        }
        self.places.truncate(self.places.len() - constructor.children.len());
        self.places.push(constructor.sort);
        self.open[constructor.sort] += 1;
        self.left[at] += 1;
        Some(at)
    }

    /// Moves on in lexicographic order. Returns whether there is another shape.
    fn next_shape(&mut self, budget: &Budget) -> Result<bool, Stop> {
        let mut first = self.pop().map_or(0, |at| at + 1);
        while let Some(&place) = self.places.last() {
            budget.spend(2 + self.group.constructors.len())?;
            if let Some(at) = (first..self.left.len())
                .find(|&at| self.group.constructors[at].sort == place && self.left[at] > 0)
            {
                self.push(at);
                let reached =
                    self.group.reached(|place| self.open[place] > 0, |at| self.left[at] > 0);
                if self
                    .group
                    .constructors
                    .iter()
                    .zip(&self.left)
                    .all(|(c, &left)| left == 0 || reached[c.sort])
                {
                    first = 0;
                    continue;
                }
            }
            let Some(last) = self.pop() else { return Ok(false) };
            first = last + 1;
        }
        Ok(true)
    }

    pub fn count_up_to(mut self, enough: u64, budget: &Budget) -> Result<u64, Stop> {
        let mut count = 0u64;
        while count < enough && self.next_shape(budget)? {
            count = count.saturating_add(self.payloads);
        }
        Ok(count)
    }

    pub fn next(
        &mut self,
        sorts: &Sorts,
        heap: &mut Heap,
        budget: &Budget,
    ) -> Result<Option<Value>, Stop> {
        if self.given == self.payloads {
            if !self.next_shape(budget)? {
                return Ok(None);
            }
            self.given = 0;
        }
        let (mut digits, mut built) = (self.given, Vec::new());
        self.given += 1;
        for constructor in self.shape.iter().rev().map(|&at| &self.group.constructors[at]) {
            if let Some(graft) = &constructor.graft {
                built.push(graft.clone());
                continue;
            }
            let sort = self.group.sorts[constructor.sort];
            let fields = sorts.constructors(sort)[constructor.number as usize]
                .fields
                .iter()
                .filter_map(|field| {
                    if self.group.sorts.contains(&field.sort) {
                        return built.pop();
                    }
                    let radix = sorts.size(field.sort).in_model;
                    let digit = digits % radix;
                    digits /= radix;
                    Some(heap.nth(sorts, field.sort, digit))
                });
            let fields = fields.collect();
            built.push(heap.intern(Composite::Data {
                sort,
                constructor: constructor.number,
                fields,
            }));
            budget.spend(8)?;
        }
        Ok(built.pop())
    }
}
