//! Decimals that are stored as floats. A float stands for the shortest decimal that reads back as it.

use std::cmp::Ordering;

use rust_decimal::Decimal;

use crate::value::{ValueType, Zone, nearest_float};

/// A bound as an SQL literal. No decimal is larger, so a float beyond it counts as missing, as do
/// NaN and infinity.
pub(crate) const LARGEST: &str = "7.9e28";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    Single,
    Double,
}

impl Precision {
    pub(crate) fn digits(self, float: f64) -> String {
        if self == Self::Single {
            (float as f32).to_string()
        } else {
            float.to_string()
        }
    }

    pub(crate) fn round(self, float: f64) -> f64 {
        if self == Self::Single {
            (float as f32).into()
        } else {
            float
        }
    }

    fn next_up(self, float: f64) -> f64 {
        if self == Self::Single {
            (float as f32).next_up().into()
        } else {
            float.next_up()
        }
    }

    fn next_down(self, float: f64) -> f64 {
        -self.next_up(-float)
    }

    /// The least and the greatest float that stand for the number. If no float does, the first is
    /// greater than the second. Several floats do only near zero, where a decimal has too few
    /// digits to tell them apart.
    pub(crate) fn span(self, number: Decimal) -> (f64, f64) {
        let order =
            |float: f64| match ValueType::Decimal.read_stored(&self.digits(float), &Zone::UTC) {
                Ok(shown) => shown.cmp(&number.into()),
                Err(_) => float.total_cmp(&0.0),
            };
        let first = |is_reached: fn(Ordering) -> bool| {
            let nearest = nearest_float(number);
            let mut low = self.next_down(nearest - 2e-28);
            let mut high = self.next_up(nearest + 2e-28);
            loop {
                match self.round(low.midpoint(high)) {
                    middle if middle <= low || middle >= high => return high,
                    middle if is_reached(order(middle)) => high = middle,
                    middle => low = middle,
                }
            }
        };
        (
            first(Ordering::is_ge),
            self.next_down(first(Ordering::is_gt)),
        )
    }
}
