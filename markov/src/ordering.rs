//! An order of elimination that keeps the factors of a matrix sparse: approximate minimum degree.
//!
//! Any order gives the same solution. A small matrix is ordered by the crate `amd`. That cannot be stopped, so a large
//! one is ordered here, by the same method, a pivot at a time.

use crate::budget::{Budget, Stop};
use crate::meter::{Abort, Meter};
use crate::sparse::Lists;
use std::mem::take;

/// An order, and what it will cost.
#[derive(Default)]
pub struct Ordering {
    /// The place of each unknown in the order.
    pub places: Vec<u32>,
    /// The entries of one factor.
    pub fill: usize,
    /// The multiplications of a factorisation.
    pub operations: usize,
    /// The longest row of a factor.
    pub width: usize,
}

impl Ordering {
    /// For a matrix with entries at these positions.
    pub fn new(size: usize, entries: impl Iterator<Item = (u32, u32)> + Clone, meter: &Meter) -> Result<Self, Abort> {
        if size <= meter.tuning.unordered {
            return Ok(Ordering { places: (0..size as u32).collect(), fill: size, operations: size, width: size });
        }
        let count = entries.clone().count() + size;
        meter.spend(count.saturating_mul(50))?;
        if count <= meter.tuning.ordered_at_once {
            return Ok(Ordering::at_once(size, entries));
        }
        let edges = entries.filter(|(row, column)| row != column);
        let links = Lists::grouped(size, edges.flat_map(|(a, b)| [(a as usize, b), (b as usize, a)]));
        Ok(Graph::new(links, meter.budget)?.order(meter.budget)?)
    }

    fn at_once(size: usize, entries: impl Iterator<Item = (u32, u32)> + Clone) -> Ordering {
        let diagonal = (0..size as u32).map(|unknown| (unknown, unknown));
        let mut pattern = Lists::grouped(size, entries.chain(diagonal).map(|(row, column)| (row as usize, column)));
        let (mut starts, mut columns) = (vec![0], Vec::with_capacity(pattern.item_count()));
        for row in 0..size {
            columns.extend(sorted_set(pattern.get_mut(row)).iter().map(|column| *column as usize));
            starts.push(columns.len());
        }
        let (_, places, info) =
            amd::order(size, &starts, &columns, &amd::Control::default()).expect("every entry lies inside the matrix");
        let places = places.into_iter().map(|place| place as u32).collect();
        Ordering { places, fill: info.lnz, operations: info.n_mult_subs_lu, width: info.d_max }
    }

    /// Adds the cost of a pivot with so many neighbours.
    fn count_pivot(&mut self, degree: usize) {
        self.fill = self.fill.saturating_add(degree);
        self.operations = self.operations.saturating_add(degree.saturating_mul(degree));
        self.width = self.width.max(degree + 1);
    }
}

/// Moves each distinct item to the front, in order.
fn sorted_set(items: &mut [u32]) -> &[u32] {
    items.sort_unstable();
    let mut count = 0;
    for place in 0..items.len() {
        if count == 0 || items[place] != items[count - 1] {
            items[count] = items[place];
            count += 1;
        }
    }
    &items[..count]
}

/// The unknowns that are left. An eliminated one becomes a *clique* of its neighbours, which stands for all the edges
/// between them. Unknowns with the same links are merged, and go together.
struct Graph {
    vertices: Vec<Vertex>,
    /// For each unknown, the unknowns and cliques next to it. Such a list never grows.
    links: Lists<u32>,
    /// The unknowns of each clique, and some that have gone since.
    cliques: Vec<Vec<u32>>,
    queue: ByDegree,
    /// The unknowns with so many neighbours that they are left to the end.
    dense: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    kind: Kind,
    /// How many unknowns it stands for, or has in its clique.
    weight: u32,
    /// For an unknown, a bound on the weight of its neighbours. For a clique, its weight outside the latest clique.
    degree: u32,
    link_count: u32,
    /// One more than the last pivot that has seen it.
    seen: u32,
    /// The next in the ring of the unknowns that have been merged.
    twin: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    Unknown,
    Clique,
    #[default]
    Gone,
}

impl Graph {
    fn new(mut links: Lists<u32>, budget: &Budget) -> Result<Graph, Stop> {
        let size = links.count();
        let (mut vertices, mut queue, mut dense) = (Vec::with_capacity(size), ByDegree::new(size), Vec::new());
        let most = 10 * size.isqrt() as u32;
        for id in 0..size as u32 {
            budget.check()?;
            let degree = sorted_set(links.get_mut(id as usize)).len() as u32;
            let kind = if degree <= most { Kind::Unknown } else { Kind::Gone };
            if kind == Kind::Unknown {
                queue.insert(id, degree)
            } else {
                dense.push(id)
            }
            vertices.push(Vertex { kind, weight: 1, degree, link_count: degree, seen: 0, twin: id });
        }
        Ok(Graph { vertices, links, cliques: vec![Vec::new(); size], queue, dense })
    }

    fn order(mut self, budget: &Budget) -> Result<Ordering, Stop> {
        let size = self.vertices.len() as u32;
        let (mut ordering, mut placed) = (Ordering { places: vec![0; size as usize], ..Ordering::default() }, 0);
        while let Some(pivot) = self.queue.least() {
            self.queue.remove(pivot);
            let (count, degree) = self.eliminate(pivot, size - placed, budget)?;
            let mut unknown = pivot;
            for later in (0..count).rev() {
                ordering.count_pivot((degree + later) as usize + self.dense.len());
                (ordering.places[unknown as usize], placed) = (placed, placed + 1);
                unknown = self.vertices[unknown as usize].twin;
            }
        }
        for (unknown, place) in self.dense.iter().zip(placed..) {
            ordering.count_pivot((size - place - 1) as usize);
            ordering.places[*unknown as usize] = place;
        }
        Ok(ordering)
    }

    fn links(&self, id: u32) -> &[u32] {
        &self.links.get(id as usize)[..self.vertices[id as usize].link_count as usize]
    }

    /// Gives the number of unknowns that go with the pivot, itself included, and the number of their neighbours.
    fn eliminate(&mut self, pivot: u32, left: u32, budget: &Budget) -> Result<(u32, u32), Stop> {
        let mut members = self.gather(pivot);
        for &member in &members {
            budget.check()?;
            self.discount(member, pivot);
        }
        let mut signatures = Vec::with_capacity(members.len());
        for &member in &members {
            budget.check()?;
            self.relink(member, pivot);
            match self.links(member) {
                [_] => self.merge(member, pivot),
                links => signatures.push((links.iter().fold(0u32, |sum, link| sum.wrapping_add(*link)), member)),
            }
        }
        signatures.sort_unstable();
        for alike in signatures.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            budget.check()?;
            self.merge_twins(alike.iter().map(|(_, member)| *member).collect());
        }
        members.retain(|member| self.vertices[*member as usize].kind == Kind::Unknown);
        let weight = members.iter().map(|member| self.vertices[*member as usize].weight).sum();
        let count = std::mem::replace(&mut self.vertices[pivot as usize].weight, weight);
        for &member in &members {
            let vertex = &mut self.vertices[member as usize];
            vertex.degree = (vertex.degree + weight).min(left - count) - vertex.weight;
            self.queue.insert(member, vertex.degree);
        }
        self.cliques[pivot as usize] = members;
        Ok((count, weight))
    }

    /// The neighbours of the pivot, whose clique swallows those that it was in.
    fn gather(&mut self, pivot: u32) -> Vec<u32> {
        let mut members = Vec::new();
        self.vertices[pivot as usize].kind = Kind::Clique;
        for &link in &self.links.get(pivot as usize)[..self.vertices[pivot as usize].link_count as usize] {
            let clique = take(&mut self.cliques[link as usize]);
            if self.vertices[link as usize].kind == Kind::Clique {
                self.vertices[link as usize].kind = Kind::Gone;
            }
            for id in clique.into_iter().chain([link]) {
                let vertex = &mut self.vertices[id as usize];
                if vertex.kind == Kind::Unknown && vertex.seen != pivot + 1 {
                    vertex.seen = pivot + 1;
                    self.queue.remove(id);
                    members.push(id);
                }
            }
        }
        members
    }

    /// Takes a member of the pivot's clique off what its other cliques have outside that.
    fn discount(&mut self, member: u32, pivot: u32) {
        let Vertex { weight, link_count, .. } = self.vertices[member as usize];
        for &link in &self.links.get(member as usize)[..link_count as usize] {
            let clique = &mut self.vertices[link as usize];
            if clique.kind == Kind::Clique && link != pivot {
                clique.degree = if clique.seen == pivot + 1 { clique.degree } else { clique.weight } - weight;
                clique.seen = pivot + 1;
            }
        }
    }

    /// Puts the pivot's clique in the place of the links that it covers, and bounds the degree outside it.
    fn relink(&mut self, member: u32, pivot: u32) {
        let (links, mut kept, mut outside) = (self.links.get_mut(member as usize), 0, 0u32);
        for place in 0..self.vertices[member as usize].link_count as usize {
            let other = &self.vertices[links[place] as usize];
            let adds = match other.kind {
                Kind::Clique if links[place] != pivot => other.degree,
                Kind::Unknown if other.seen != pivot + 1 => other.weight,
                _ => 0,
            };
            if adds > 0 {
                (links[kept], kept, outside) = (links[place], kept + 1, outside.saturating_add(adds));
            } else if other.kind == Kind::Clique {
                self.cliques[links[place] as usize] = Vec::new();
            }
        }
        // It was next to the pivot, or in a clique that has been swallowed, so there is room.
        links[kept] = pivot;
        let vertex = &mut self.vertices[member as usize];
        (vertex.link_count, vertex.degree) = (kept as u32 + 1, vertex.degree.min(outside));
    }

    fn merge_twins(&mut self, mut alike: Vec<u32>) {
        for &id in &alike {
            self.links.get_mut(id as usize)[..self.vertices[id as usize].link_count as usize].sort_unstable();
        }
        alike.sort_by(|a, b| self.links(*a).cmp(self.links(*b)));
        alike.dedup_by(|later, first| {
            let is_twin = self.links(*later) == self.links(*first);
            if is_twin {
                self.merge(*later, *first);
            }
            is_twin
        });
    }

    fn merge(&mut self, id: u32, into: u32) {
        let [gone, kept] = self.vertices.get_disjoint_mut([id as usize, into as usize]).expect("they are two");
        (gone.kind, kept.weight) = (Kind::Gone, kept.weight + gone.weight);
        std::mem::swap(&mut gone.twin, &mut kept.twin);
    }
}

/// A ring of unknowns for each degree. The head of the ring of degree `d` is number `size + d`.
struct ByDegree {
    size: u32,
    /// The one before and the one after.
    rings: Vec<[u32; 2]>,
    /// No ring of a lower degree has an unknown.
    lowest: u32,
}

impl ByDegree {
    fn new(size: usize) -> ByDegree {
        ByDegree { size: size as u32, rings: (0..2 * size as u32).map(|id| [id; 2]).collect(), lowest: 0 }
    }

    fn insert(&mut self, id: u32, degree: u32) {
        let head = self.size + degree;
        let after = std::mem::replace(&mut self.rings[head as usize][1], id);
        (self.rings[id as usize], self.rings[after as usize][0]) = ([head, after], id);
        self.lowest = self.lowest.min(degree);
    }

    fn remove(&mut self, id: u32) {
        let [before, after] = self.rings[id as usize];
        (self.rings[before as usize][1], self.rings[after as usize][0]) = (after, before);
    }

    fn least(&mut self) -> Option<u32> {
        let first = |degree: u32| self.rings[(self.size + degree) as usize][1];
        let degree = (self.lowest..self.size).find(|degree| first(*degree) < self.size)?;
        self.lowest = degree;
        Some(first(degree))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuning::Tuning;
    use std::collections::BTreeSet;

    fn in_pieces(size: usize, entries: &[(u32, u32)], budget: &Budget) -> Result<Ordering, Abort> {
        let tuning = Tuning { unordered: 0, ordered_at_once: 0, ..Tuning::default() };
        Ordering::new(size, entries.iter().copied(), &Meter::unlimited(budget, &tuning))
    }

    /// By joining the later neighbours of each pivot.
    fn true_fill(places: &[u32], entries: &[(u32, u32)]) -> usize {
        let mut later = vec![BTreeSet::new(); places.len()];
        for (a, b) in entries.iter().map(|(a, b)| (places[*a as usize], places[*b as usize])).filter(|(a, b)| a != b) {
            later[a.min(b) as usize].insert(a.max(b));
        }
        let eliminate = |pivot: usize| {
            let mut neighbours = take(&mut later[pivot]);
            let count = neighbours.len();
            neighbours.pop_first().into_iter().for_each(|next| later[next as usize].append(&mut neighbours));
            count
        };
        (0..places.len()).map(eliminate).sum()
    }

    fn grid(side: u32) -> Vec<(u32, u32)> {
        let right = (0..side * side).filter(|id| id % side > 0).map(|id| (id - 1, id));
        right.chain((side..side * side).map(|id| (id - side, id))).collect()
    }

    #[test]
    fn an_order_in_pieces_is_about_as_good_as_the_crates() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut matrices = vec![(900, grid(30)), (400, (1..400).flat_map(|id| [(0, id), (id - 1, id)]).collect())];
        for size in 1..150 {
            matrices.push((size, (0..rng.u32(..4 * size)).map(|_| (rng.u32(..size), rng.u32(..size))).collect()));
        }
        for (size, entries) in matrices {
            let ours = in_pieces(size as usize, &entries, &Budget::default()).expect("nothing stops it");
            assert_eq!(BTreeSet::from_iter(ours.places.iter().copied()), (0..size).collect());
            let (fill, theirs) =
                (true_fill(&ours.places, &entries), Ordering::at_once(size as usize, entries.into_iter()));
            assert!(fill <= ours.fill && ours.fill <= theirs.fill + theirs.fill / 8 + 2, "{size}: {fill}");
        }
    }

    #[test]
    fn an_order_in_pieces_stops_half_way() {
        let looks = std::sync::atomic::AtomicUsize::new(0);
        let has_time = move || looks.fetch_add(1, std::sync::atomic::Ordering::Relaxed) < 200;
        let budget = Budget::default().watched(move || if has_time() { Ok(()) } else { Err(Stop::Timeout) });
        assert_eq!(in_pieces(900, &grid(30), &budget).err(), Some(Abort::Stopped(Stop::Timeout)));
    }
}
