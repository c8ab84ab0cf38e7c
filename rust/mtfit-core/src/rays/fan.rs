//! Every way from one depth to another, and the quickest of them at a given distance.
//!
//! A path goes straight between the two depths, or turns below both, or turns above both. It can
//! also run level along the fastest rock that it meets, as a head wave does. Counting those paths
//! gives Fermat's least time at every distance, also in the shadow of a low-velocity zone.

use std::f64::consts::{FRAC_PI_2, PI};

use super::model::{Layer, VelocityModel};

/// The widest spacing of the rays that bracket an arrival.
const SPACING: f64 = 0.75 * PI / 180.0;
/// Turning rays closer than this are thinned, so that work grows in step with the layers.
const FINEST: f64 = 0.02 * PI / 180.0;
const TOLERANCE: f64 = 1e-7;
const MAX_STEPS: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Route {
    Direct,
    Below,
    Above,
}

#[derive(Clone, Copy, Debug)]
struct Ray {
    route: Route,
    /// The first layer of its route in which it may turn.
    layer: u32,
    /// Whether there are rays at every angle between this one and the next.
    joined: bool,
    speed: f64,
    distance: f64,
    delay: f64,
}

/// Rays from a source's depth to a receiver's, close enough together to bracket any arrival.
#[derive(Debug)]
pub struct Fan {
    between: Vec<Layer>,
    /// Both run outward from the layers between.
    below: Vec<Layer>,
    above: Vec<Layer>,
    source_velocity: f64,
    receiver_is_deeper: bool,
    /// The highest velocity that every path meets.
    fastest: f64,
    rays: Vec<Ray>,
}

impl Fan {
    /// A source exactly at a step in velocity lies just below it.
    pub fn new(model: &VelocityModel, source: f64, receiver: f64) -> Self {
        let (top, bottom) = (source.min(receiver), source.max(receiver));
        let between = model.layers(top, bottom);
        let above = model.layers(f64::NEG_INFINITY, top);
        let source_velocity = model.velocity(source);
        let mut fan = Self {
            fastest: between
                .iter()
                .map(Layer::fastest)
                .fold(source_velocity, f64::max),
            between,
            below: model.layers(bottom, f64::INFINITY),
            above: above.into_iter().rev().map(Layer::reversed).collect(),
            source_velocity,
            receiver_is_deeper: receiver > source,
            rays: Vec::new(),
        };
        let mut rays = fan.direct_rays();
        rays.extend(thinned(fan.turning_rays(Route::Below), fan.fastest));
        rays.extend(thinned(fan.turning_rays(Route::Above), fan.fastest));
        for ray in &mut rays {
            ray.distance = fan.sum(ray, Layer::distance);
            ray.delay = fan.sum(ray, Layer::delay);
        }
        fan.rays = rays;
        fan
    }

    /// A measure of the memory that it holds.
    pub(super) fn size(&self) -> usize {
        self.rays.len() + self.between.len() + self.below.len() + self.above.len()
    }

    /// The first arrival's angle at the source.
    pub fn takeoff(&self, distance: f64) -> f64 {
        let (index, bracketed) = self.quickest(distance);
        let ray = &self.rays[index];
        let speed = if bracketed {
            self.shoot(ray, &self.rays[index + 1], distance)
        } else {
            ray.speed
        };
        let angle = (self.source_velocity / speed).min(1.0).asin();
        let down = match ray.route {
            Route::Direct => self.receiver_is_deeper,
            route => route == Route::Below,
        };
        if down { angle } else { PI - angle }
    }

    /// The ray nearest the first arrival, and whether that lies between it and the next ray.
    fn quickest(&self, distance: f64) -> (usize, bool) {
        let (mut least, mut best) = (f64::INFINITY, (0, false));
        for (index, ray) in self.rays.iter().enumerate() {
            let next = ray.joined.then(|| &self.rays[index + 1]);
            if ray.distance > distance || next.is_some_and(|next| next.distance <= distance) {
                continue;
            }
            let mut time = ray.delay + distance / ray.speed;
            if let Some(next) = next {
                // The slope of the travel-time curve is the ray parameter.
                let curvature =
                    (1.0 / next.speed - 1.0 / ray.speed) / (next.distance - ray.distance);
                time += 0.5 * curvature * (distance - ray.distance).powi(2);
            }
            if time < least {
                (least, best) = (time, (index, ray.joined));
            }
        }
        best
    }

    /// The speed of the ray that lands at `distance`, by the Illinois method of false position.
    fn shoot(&self, short: &Ray, long: &Ray, distance: f64) -> f64 {
        if short.distance == distance {
            return short.speed;
        }
        // This measure of a miss stays finite for a ray that never lands.
        let miss = |reached: f64| 1.0 - 2.0 * distance / (reached + distance);
        let end = |ray: &Ray| (self.angle(ray.speed), miss(ray.distance));
        let (mut older, mut newer) = (end(short), end(long));
        let mut ray = *short;
        for _ in 0..MAX_STEPS {
            let angle = (older.0 * newer.1 - newer.0 * older.1) / (newer.1 - older.1);
            ray.speed = self.fastest / angle.sin();
            if (angle - newer.0).abs() < TOLERANCE {
                break;
            }
            let missed = miss(self.sum(&ray, Layer::distance));
            if (missed > 0.0) == (newer.1 > 0.0) {
                older.1 /= 2.0;
            } else {
                older = newer;
            }
            newer = (angle, missed);
        }
        ray.speed
    }

    /// A ray's angle from the vertical in the fastest rock that every path meets.
    fn angle(&self, speed: f64) -> f64 {
        (self.fastest / speed).min(1.0).asin()
    }

    fn outer_layers(&self, route: Route) -> &[Layer] {
        match route {
            Route::Direct => &[],
            Route::Below => &self.below,
            Route::Above => &self.above,
        }
    }

    /// Adds up a quantity along a ray, which crosses the outer layers twice.
    fn sum(&self, ray: &Ray, quantity: impl Fn(&Layer, f64) -> f64) -> f64 {
        let of = |layer: &Layer| quantity(layer, ray.speed);
        let mut outer = 0.0;
        for (index, layer) in self.outer_layers(ray.route).iter().enumerate() {
            if index >= ray.layer as usize && layer.fastest() >= ray.speed {
                outer += layer.until(ray.speed).as_ref().map_or(0.0, of);
                break;
            }
            if layer.thickness.is_infinite() {
                break; // Rounding has carried the speed past that of the last half-space.
            }
            outer += of(layer);
        }
        self.between.iter().map(of).sum::<f64>() + 2.0 * outer
    }

    fn direct_rays(&self) -> Vec<Ray> {
        let mut rays = Vec::new();
        self.spread(&mut rays, Route::Direct, 0, f64::INFINITY, self.fastest);
        rays
    }

    /// A ray can turn only in rock that is at least as fast as all that it has crossed.
    fn turning_rays(&self, route: Route) -> Vec<Ray> {
        let mut rays: Vec<Ray> = Vec::new();
        let mut record = self.fastest;
        for (index, layer) in self.outer_layers(route).iter().enumerate() {
            if layer.fastest() <= record {
                continue;
            }
            let first = layer.entry.max(record);
            let last = layer.exit.max(first);
            let continues = |ray: &mut Ray| ray.layer as usize + 1 == index && ray.speed == first;
            if self.rises_into(route, index) {
                rays.pop_if(continues);
            }
            self.spread(&mut rays, route, index, first, last);
            record = last;
        }
        rays
    }

    /// Whether velocity rises through the layer before this one and goes on without a step.
    fn rises_into(&self, route: Route, index: usize) -> bool {
        let layers = self.outer_layers(route);
        index > 0 && {
            let before = layers[index - 1];
            before.entry < before.exit && before.exit == layers[index].entry
        }
    }

    /// Appends joined rays with speeds from `first` to exactly `last`.
    fn spread(&self, rays: &mut Vec<Ray>, route: Route, layer: usize, first: f64, last: f64) {
        let (from, to) = (self.angle(first), self.angle(last));
        let steps = ((to - from).abs().min(FRAC_PI_2) / SPACING).ceil() as u32;
        rays.extend((0..=steps).map(|step| Ray {
            route,
            layer: layer as u32,
            joined: step < steps,
            speed: match step {
                _ if step == steps => last,
                0 => first,
                _ => self.fastest / (from + (to - from) * f64::from(step) / f64::from(steps)).sin(),
            },
            distance: 0.0,
            delay: 0.0,
        }));
    }
}

/// Keeps the first and the last of each run of rays that leave at nearly one angle.
fn thinned(rays: Vec<Ray>, fastest: f64) -> Vec<Ray> {
    let bin = |ray: &Ray| ((fastest / ray.speed).asin() / FINEST) as u32;
    let mut kept = Vec::with_capacity(rays.len());
    for run in rays.chunk_by(|a, b| bin(a) == bin(b)) {
        if let [first, inner @ .., _] = run {
            let joined = first.joined && inner.iter().all(|ray| ray.joined);
            kept.push(Ray { joined, ..*first });
        }
        kept.extend(run.last());
    }
    kept
}
