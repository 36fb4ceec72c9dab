//! Times slow work by its thread's time on the processor. A busy machine interrupts long work more often than short
//! work, so the clock on the wall would flatter whichever is quicker.

use std::hint::black_box;

use cpu_time::ThreadTime;

const ROUNDS: std::ops::Range<usize> = 3..41;
const BATCH_SECONDS: f64 = 0.004;
const TABLE_SECONDS: f64 = 1.0;

pub(crate) type Work<'a> = (&'a str, Box<dyn Fn() + 'a>);

pub(crate) fn work<'a, T>(name: &'a str, once: impl Fn() -> T + 'a) -> Work<'a> {
    (name, Box::new(move || drop(black_box(once()))))
}

pub(crate) fn is_chosen(title: &str) -> bool {
    std::env::args()
        .skip(1)
        .all(|word| word.starts_with('-') || title.to_lowercase().contains(&word.to_lowercase()))
}

fn seconds_each((_, once): &Work<'_>) -> f64 {
    let start = ThreadTime::now();
    let mut times = 0.0;
    while start.elapsed().as_secs_f64() < BATCH_SECONDS {
        once();
        times += 1.0;
    }
    start.elapsed().as_secs_f64() / times
}

fn median(numbers: impl Iterator<Item = f64>) -> f64 {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers[numbers.len() / 2]
}

/// Prints each piece of work as a ratio to the first. They take turns, and each figure is the median of the rounds.
pub(crate) fn compare(title: &str, works: &[Work<'_>]) {
    let start = ThreadTime::now();
    let mut rounds = Vec::<Vec<_>>::new();
    while rounds.len()
        < if start.elapsed().as_secs_f64() < TABLE_SECONDS {
            ROUNDS.end
        } else {
            ROUNDS.start
        }
    {
        rounds.push(works.iter().map(seconds_each).collect());
    }
    println!("\n{title:<62}{:>10}{:>8}", "ms", "ratio");
    for (index, (name, _)) in works.iter().enumerate() {
        let time = median(rounds.iter().map(|round| round[index] * 1e3));
        println!(
            "  {name:<60}{time:>10.3}{:>8.2}",
            median(rounds.iter().map(|round| round[index] / round[0]))
        );
    }
}
