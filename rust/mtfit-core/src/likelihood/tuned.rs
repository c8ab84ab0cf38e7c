//! The samplers' likelihood: single precision, a tensor in each vector lane.
//!
//! Location samples form a tree of ever tighter groups. At each node a cheap upper bound on ln L
//! removes the tensors that cannot reach the caller's floor at any location below it, and only the
//! survivors go on. What is removed from a tensor's likelihood is less than exp(floor).

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::Data;
use super::table::{Screen, Table};
use crate::Six;
use crate::simd::lanes::{Lanes, Survivors};
use crate::simd::math::{self, LnSum, splat};
use crate::simd::{Path, WIDTH};
use crate::vector::{distance_squared, plus, single};

/// Stands for ln 0 without making a NaN when two are subtracted.
const NOTHING: f32 = -1e37;
/// The most locations in a group.
const GROUP: usize = 24;

/// A further term of ln L, for a batch of tensors: either one value for each tensor, or a row for
/// each tensor with a value for each location.
pub type Extra = Box<dyn Fn(&[Six]) -> Vec<f64> + Send + Sync>;

#[derive(Clone, Copy)]
pub enum Precision {
    /// To 0.001 in ln L, wherever the posterior has weight.
    Fine,
    /// Up to a few times worse near a ratio's nodal planes, and faster. It is enough for a search.
    Rough,
}

pub struct Tuned {
    root: Node,
    level: Level,
    ceiling: f64,
    cost: usize,
    hides_modes: bool,
    delicate: bool,
    extra: Option<Extra>,
    /// For each location, its group and its place in that.
    places: Vec<(usize, usize)>,
}

struct Node {
    screens: Vec<Screen>,
    ln_weight: f32,
    content: Content,
}

enum Content {
    Location { table: Table, index: usize },
    Group(Vec<Node>),
}

/// One thread's buffers.
#[derive(Default)]
pub struct Workspace {
    pub lanes: Lanes,
    ln: Vec<[f32; WIDTH]>,
    depths: [Depth; 3],
}

impl Workspace {
    /// The last evaluation's results, one for each of `lanes`.
    pub fn ln_likelihood(&self) -> &[f32] {
        &self.ln.as_flattened()[..self.lanes.len()]
    }

    /// The same with the last block's spare lanes.
    pub fn ln_blocks(&self) -> &[[f32; WIDTH]] {
        &self.ln[..self.lanes.blocks().len()]
    }
}

#[derive(Default)]
struct Depth {
    survivors: Survivors,
    lanes: Lanes,
    ln: Vec<[f32; WIDTH]>,
    child: Vec<[f32; WIDTH]>,
    sums: Vec<[f32; WIDTH]>,
}

struct Pass<'a> {
    level: Level,
    /// How far below the ceiling the floor is.
    allowance: f32,
    /// Whether the tensors are draws from the prior, most of which fit badly.
    from_prior: bool,
    extra: &'a [f64],
}

impl Tuned {
    pub fn new(data: &Data, path: Path, extra: Option<Extra>) -> Self {
        let (mut ceiling, mut cost, mut delicate) = (0.0, 0, false);
        let mut leaves = Vec::with_capacity(data.locations.len());
        for (index, location) in data.locations.iter().enumerate() {
            let mut table = Table::default();
            for observation in &data.observations {
                let ray = location.ray(observation.station, observation.ray);
                observation.term.tabulate(&ray, &mut table);
            }
            (ceiling, cost, delicate) = (table.ceiling, cost + table.cost + 20, table.delicate);
            leaves.push(Node {
                screens: std::mem::take(&mut table.screens),
                ln_weight: (location.weight.ln() as f32).max(NOTHING),
                content: Content::Location { table, index },
            });
        }
        let root = match leaves.len() {
            1 => leaves.remove(0),
            _ => Node::group(partition(leaves).into_iter().map(Node::group).collect()),
        };
        let hides_modes = extra.is_some() || data.observations.iter().any(|o| o.term.hides_modes());
        let mut places = vec![(0, 0); data.locations.len()];
        for (group, node) in root.children().iter().enumerate() {
            for (place, leaf) in node.children().iter().enumerate() {
                if let Content::Location { index, .. } = leaf.content {
                    places[index] = (group, place);
                }
            }
        }
        Self {
            delicate,
            places,
            root,
            level: path.level,
            ceiling,
            cost,
            hides_modes,
            extra,
        }
    }

    pub fn level(&self) -> Level {
        self.level
    }

    /// Rough nanoseconds for one tensor when nothing is screened out. It depends on the data
    /// alone, so that choices made from it are the same on every machine.
    pub fn cost(&self) -> f64 {
        let extra = if self.extra.is_some() { 200.0 } else { 0.0 };
        4.0 + extra + self.cost as f64 / 50.0
    }

    /// No tensor has a higher ln L.
    pub fn ceiling(&self) -> f64 {
        if self.extra.is_some() {
            f64::INFINITY
        } else {
            self.ceiling
        }
    }

    /// Whether tensors that were drawn in single precision are worth evaluating again from double.
    pub fn is_delicate(&self) -> bool {
        self.delicate && self.extra.is_none()
    }

    pub fn hides_modes(&self) -> bool {
        self.hides_modes
    }

    /// Tensors in one evaluation: few enough for the first-level cache, unless a plug-in is called.
    pub fn batch(&self) -> usize {
        if self.extra.is_some() { 8192 } else { 512 }
    }

    /// Find ln L of `workspace.lanes`. A value below `floor` may come out lower still.
    pub fn evaluate(&self, floor: f64, workspace: &mut Workspace) {
        self.evaluate_from(&self.root, floor, false, workspace);
    }

    /// The same for draws from the prior, which repay a closer screening.
    pub fn evaluate_draws(&self, floor: f64, workspace: &mut Workspace) {
        self.evaluate_from(&self.root, floor, true, workspace);
    }

    /// The same at one location alone.
    pub fn evaluate_at(&self, location: usize, workspace: &mut Workspace) {
        let (group, place) = self.places[location];
        let node = self
            .root
            .children()
            .get(group)
            .map_or(&self.root, |group| &group.children()[place]);
        self.evaluate_from(node, f64::NEG_INFINITY, false, workspace);
    }

    fn evaluate_from(&self, node: &Node, floor: f64, from_prior: bool, workspace: &mut Workspace) {
        let Workspace { lanes, ln, depths } = workspace;
        let (extra, allowance) = match &self.extra {
            Some(extra) => (extra(&lanes.to_tensors()), f32::INFINITY),
            None => (Vec::new(), (self.ceiling - floor) as f32),
        };
        let pass = Pass {
            level: self.level,
            allowance,
            from_prior,
            extra: &extra,
        };
        node.evaluate(&pass, lanes, sized(ln, lanes), depths);
    }

    /// ln L of any number of tensors, with −∞ for those that were screened out.
    pub fn ln_likelihood(
        &self,
        tensors: &[Six],
        floor: f64,
        precision: Precision,
        work: &mut Workspace,
    ) -> Vec<f64> {
        let mut values = Vec::with_capacity(tensors.len());
        for batch in tensors.chunks(self.batch()) {
            match precision {
                Precision::Fine if self.delicate => work.lanes.assign(batch.iter().copied()),
                _ => work.lanes.assign_roughly(batch.iter().copied()),
            }
            self.evaluate(floor, work);
            values.extend(
                work.ln_likelihood()
                    .iter()
                    .map(|&ln| match ln > 0.5 * NOTHING {
                        true => f64::from(ln),
                        false => f64::NEG_INFINITY,
                    }),
            );
        }
        values
    }

    /// Anything at or below this stands for a likelihood of zero.
    pub const LOWEST: f64 = 0.5 * NOTHING as f64;
}

fn sized<'a>(buffer: &'a mut Vec<[f32; WIDTH]>, lanes: &Lanes) -> &'a mut [[f32; WIDTH]] {
    let blocks = lanes.blocks().len();
    if buffer.len() < blocks {
        buffer.resize(blocks, [0.0; WIDTH]);
    }
    &mut buffer[..blocks]
}

impl Node {
    /// Each of a group's screens is the children's mean, widened by the furthest child: for a
    /// unit tensor, c·m ≤ mean·m + ‖c − mean‖.
    fn group(children: Vec<Node>) -> Self {
        let widen = |row: usize| {
            let share = 1.0 / children.len() as f64;
            let mean = children
                .iter()
                .fold([0.0; 6], |sum, c| plus(&sum, share, &c.row(row)));
            let reach = |child: &Node| {
                distance_squared(&child.row(row), &mean).sqrt() as f32 + child.screens[row].offset
            };
            let offset = children.iter().map(reach).fold(0.0, f32::max);
            Screen {
                coefficients: single(&mean),
                offset,
            }
        };
        let screens = (0..children[0].screens.len()).map(widen).collect();
        Self {
            screens,
            ln_weight: 0.0,
            content: Content::Group(children),
        }
    }

    fn children(&self) -> &[Node] {
        match &self.content {
            Content::Group(children) => children,
            Content::Location { .. } => &[],
        }
    }

    fn row(&self, row: usize) -> Six {
        self.screens[row].coefficients.map(f64::from)
    }

    fn evaluate(&self, pass: &Pass, lanes: &Lanes, ln: &mut [[f32; WIDTH]], depths: &mut [Depth]) {
        let (depth, deeper) = depths.split_first_mut().expect("the tree has three levels");
        let Depth {
            survivors,
            lanes: kept,
            ln: kept_ln,
            child,
            sums,
        } = depth;
        let bound = match &self.content {
            Content::Location { table, .. } if pass.from_prior => table.bound.as_ref(),
            _ => None,
        };
        if (self.screens.is_empty() && bound.is_none()) || pass.allowance == f32::INFINITY {
            return self.evaluate_all(pass, lanes, ln, [child, sums], deeper);
        }
        dispatch!(pass.level, simd => screen(simd, &self.screens, pass.allowance, lanes, survivors));
        if let Some(bound) = bound {
            kept.gather(lanes, survivors.as_slice());
            let kept_ln = sized(kept_ln, kept);
            bound.evaluate(pass.level, kept, kept_ln);
            survivors.retain(kept_ln.as_flattened(), -pass.allowance);
        }
        let survivors = survivors.as_slice();
        if survivors.len().div_ceil(WIDTH) == ln.len() {
            return self.evaluate_all(pass, lanes, ln, [child, sums], deeper);
        }
        ln.fill([NOTHING; WIDTH]);
        if survivors.is_empty() {
            return;
        }
        kept.gather(lanes, survivors);
        let kept_ln = sized(kept_ln, kept);
        self.evaluate_all(pass, kept, kept_ln, [child, sums], deeper);
        let ln = ln.as_flattened_mut();
        for (&index, &value) in survivors.iter().zip(kept_ln.as_flattened()) {
            ln[index as usize] = value;
        }
    }

    fn evaluate_all(
        &self,
        pass: &Pass,
        lanes: &Lanes,
        ln: &mut [[f32; WIDTH]],
        [child_ln, sums]: [&mut Vec<[f32; WIDTH]>; 2],
        deeper: &mut [Depth],
    ) {
        match &self.content {
            Content::Location { table, index } => {
                table.evaluate(pass.level, lanes, ln);
                if !pass.extra.is_empty() {
                    let rows = pass.extra.chunks(pass.extra.len() / lanes.len());
                    for (ln, row) in ln.as_flattened_mut().iter_mut().zip(rows) {
                        *ln = (*ln + *row.get(*index).unwrap_or(&row[0]) as f32).max(NOTHING);
                    }
                }
            }
            Content::Group(children) => {
                let (child_ln, sums) = (sized(child_ln, lanes), sized(sums, lanes));
                ln.fill([NOTHING; WIDTH]);
                sums.fill([1.0; WIDTH]);
                for child in children {
                    child.evaluate(pass, lanes, child_ln, deeper);
                    dispatch!(pass.level, simd => add(simd, child.ln_weight, child_ln, ln, sums));
                }
                dispatch!(pass.level, simd => for (ln, sum) in ln.iter_mut().zip(sums.iter()) {
                    let ln_sum = math::ln(f32x16::load_array(simd, *sum));
                    *ln = *(f32x16::load_array(simd, *ln) + ln_sum);
                });
            }
        }
    }
}

#[inline(always)]
fn screen<S: Simd>(simd: S, rows: &[Screen], allowance: f32, lanes: &Lanes, kept: &mut Survivors) {
    kept.reset(lanes.len());
    for (index, block) in lanes.blocks().iter().enumerate() {
        let m = block.load(simd);
        let mut shortfall = splat(simd, 0.0);
        for (stage, rows) in rows.chunks(32).enumerate() {
            if stage > 0 && !shortfall.simd_le(allowance).any_true() {
                break;
            }
            for row in rows {
                shortfall = row.add_shortfall(&m, shortfall);
            }
        }
        kept.push(simd, index, shortfall.simd_le(allowance).to_bitmask());
    }
    kept.finish(lanes.len());
}

#[inline(always)]
fn add<S: Simd>(
    simd: S,
    ln_weight: f32,
    terms: &[[f32; WIDTH]],
    largest: &mut [[f32; WIDTH]],
    sums: &mut [[f32; WIDTH]],
) {
    for ((term, largest), sum) in terms.iter().zip(largest).zip(sums) {
        let mut total = LnSum {
            largest: f32x16::load_array(simd, *largest),
            sum: f32x16::load_array(simd, *sum),
        };
        total.add(f32x16::load_array(simd, *term) + ln_weight);
        (*largest, *sum) = (*total.largest, *total.sum);
    }
}

/// Halve the locations along their longest extent until the groups are small.
fn partition(mut nodes: Vec<Node>) -> Vec<Vec<Node>> {
    if nodes.len() <= GROUP {
        return vec![nodes];
    }
    let rows = nodes[0].screens.len();
    let apart = |a: &[Six], b: &Node| -> f64 {
        (0..rows)
            .map(|row| distance_squared(&a[row], &b.row(row)))
            .sum()
    };
    let all_rows = |node: &Node| -> Vec<Six> { (0..rows).map(|row| node.row(row)).collect() };
    let furthest = |from: &[Six]| {
        let distances = nodes.iter().map(|node| (apart(from, node), node));
        all_rows(
            distances
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .expect("there are nodes")
                .1,
        )
    };
    let one_end = furthest(&all_rows(&nodes[0]));
    let other_end = furthest(&one_end);
    nodes.sort_by_cached_key(|node| (apart(&one_end, node) - apart(&other_end, node)) as i64);
    let second = nodes.split_off(nodes.len() / 2);
    let mut groups = partition(nodes);
    groups.extend(partition(second));
    groups
}
