//! Finds the bars of a histogram that hold only outliers.

use std::ops::Range;

use crate::backend::Bar;

/// A histogram with no more bars than this is easy to read as it is.
const FEW_BARS: usize = 30;
/// A histogram's core leaves out one in this many rows at each end.
const TAIL_SHARE: u64 = 10;
/// A value is an outlier if it lies further from the core than this many times the core's width.
const REACH: usize = 3;
/// The minimum reach in bars, for a narrow core.
const LEAST_REACH: usize = 10;

/// The positions of the bars that hold the usual values. `None` if there are no outliers, or too few bars hold them
/// to matter.
pub(super) fn usual_bars(bars: &[Bar]) -> Option<Range<usize>> {
    let total: u64 = bars.iter().map(|bar| bar.count).sum();
    let has_open_bar = bars.iter().any(|bar| bar.is_open);
    if total < 3 || bars.len() <= FEW_BARS && !has_open_bar {
        return None;
    }
    let tail = (total / TAIL_SHARE).max(1);
    let core_start = bars_holding(bars.iter(), tail);
    let core_end = bars.len() - bars_holding(bars.iter().rev(), tail);
    let reach = (REACH * core_end.checked_sub(core_start)?).max(LEAST_REACH);

    let within_reach = core_start.saturating_sub(reach)..(core_end + reach).min(bars.len());
    let mut usual = within_reach.filter(|at| bars[*at].count > 0 && !bars[*at].is_open);
    let first = usual.next()?;
    let usual = first..usual.next_back().unwrap_or(first) + 1;
    (has_open_bar || usual.len() <= bars.len() / 2).then_some(usual)
}

/// How many of the first bars hold no more than this many rows together.
fn bars_holding<'a>(bars: impl Iterator<Item = &'a Bar>, rows: u64) -> usize {
    let running_totals = bars.scan(0, |sum, bar| {
        *sum += bar.count;
        Some(*sum)
    });
    running_totals.take_while(|sum| *sum <= rows).count()
}
