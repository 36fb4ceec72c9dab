//! Times pieces of work against each other, and counts their allocations.

use std::hint::black_box;
use std::time::{Duration, Instant};

const LEAST_ROUNDS: usize = 41;
const LEAST_TIME: Duration = Duration::from_secs(1);
/// Well within a time slice, so that most batches run unbroken on a busy machine.
const BATCH: Duration = Duration::from_micros(200);

pub(crate) struct Work<'a> {
    name: &'a str,
    run: Box<dyn FnMut(u32) + 'a>,
}

pub(crate) fn work<'a, T>(name: &'a str, mut once: impl FnMut() -> T + 'a) -> Work<'a> {
    Work {
        name,
        run: Box::new(move |times| (0..times).for_each(|_| drop(black_box(once())))),
    }
}

impl Work<'_> {
    fn nanoseconds_each(&mut self, times: u32) -> f64 {
        let start = Instant::now();
        (self.run)(times);
        start.elapsed().as_secs_f64() * 1e9 / f64::from(times)
    }
}

fn median(mut numbers: Vec<f64>) -> f64 {
    numbers.sort_by(f64::total_cmp);
    numbers[numbers.len() / 2]
}

/// Prints each piece of work as a ratio to the first. They take turns, so that a busy moment of
/// the machine falls on all alike, and each figure is the median of the rounds. Gives the ratios.
pub(crate) fn compare(title: &str, mut works: Vec<Work<'_>>) -> Vec<f64> {
    if std::env::args()
        .skip(1)
        .any(|word| !word.starts_with('-') && !title.to_lowercase().contains(&word.to_lowercase()))
    {
        return Vec::new();
    }
    let batch = |work: &mut Work<'_>| {
        // The least of three, since one may be interrupted.
        let each = (0..3)
            .map(|_| work.nanoseconds_each(7))
            .fold(f64::MAX, f64::min);
        (BATCH.as_nanos() as f64 / each).max(1.0) as u32
    };
    let sizes: Vec<_> = works.iter_mut().map(batch).collect();
    let start = Instant::now();
    let mut rounds = Vec::<Vec<f64>>::new();
    while rounds.len() < LEAST_ROUNDS || start.elapsed() < LEAST_TIME {
        rounds.push(
            works
                .iter_mut()
                .zip(&sizes)
                .map(|(work, size)| work.nanoseconds_each(*size))
                .collect(),
        );
    }
    let memory: Vec<_> = works
        .iter_mut()
        .map(|work| allocation_counter::measure(|| (work.run)(1)))
        .collect();

    println!(
        "\n{title}\n  {:<44}{:>10}{:>8}{:>8}{:>12}{:>8}",
        "", "ns", "ratio", "allocs", "peak bytes", "ratio"
    );
    let mut ratios = Vec::new();
    for (index, work) in works.iter().enumerate() {
        let time = median(rounds.iter().map(|round| round[index]).collect());
        let ratio = median(rounds.iter().map(|round| round[index] / round[0]).collect());
        let count = memory[index].count_total;
        let peak = memory[index].bytes_max;
        let peak_ratio = peak as f64 / memory[0].bytes_max.max(1) as f64;
        println!(
            "  {:<44}{time:>10.0}{ratio:>8.2}{count:>8}{peak:>12}{peak_ratio:>8.1}",
            work.name
        );
        ratios.push(ratio);
    }
    ratios
}
