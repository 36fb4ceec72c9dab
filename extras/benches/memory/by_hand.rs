//! One pass over the structs, as an app would write it for these fields alone.

use std::collections::BinaryHeap;

use foldhash::HashMap;

use crate::rows::{PER_PAGE, Page, Product, Request};

pub(crate) fn page(rows: &[Product], request: &Request) -> Page {
    let mut page = Page::default();
    let mut cheapest = BinaryHeap::new();
    let mut counts: [HashMap<&str, u64>; 5] = Default::default();
    for row in rows
        .iter()
        .filter(|row| request.words.iter().all(|word| row.title.contains(word)))
    {
        let color = !request.colors.is_empty() && !request.colors.contains(&&*row.color);
        let tag = request
            .tag
            .is_some_and(|wanted| row.tag.iter().all(|tag| tag != wanted));
        let stock = request
            .in_stock
            .is_some_and(|wanted| row.in_stock != wanted);
        let price = request
            .price
            .is_some_and(|(min, max)| !(min..=max).contains(&row.price));
        // A row that fails one filter still counts for that filter's facet.
        let failures = u8::from(color) + u8::from(tag) + u8::from(stock) + u8::from(price);
        let mut count = |facet: usize, value| *counts[facet].entry(value).or_default() += 1;
        if failures == u8::from(color) {
            count(1, &row.color);
        }
        if failures == u8::from(tag) {
            row.tag.iter().for_each(|tag| count(3, tag));
        }
        if failures == u8::from(stock) {
            count(4, if row.in_stock { "true" } else { "false" });
        }
        if failures == u8::from(price) {
            let (min, max) = page.prices.unwrap_or((row.price, row.price));
            page.prices = Some((min.min(row.price), max.max(row.price)));
        }
        if failures == 0 {
            count(0, &row.category);
            count(2, &row.brand);
            page.total += 1;
            if cheapest.len() < PER_PAGE {
                cheapest.push((row.price, row.id));
            } else if let Some(mut last) = cheapest
                .peek_mut()
                .filter(|last| (row.price, row.id) < **last)
            {
                *last = (row.price, row.id);
            }
        }
    }
    page.ids = cheapest
        .into_sorted_vec()
        .into_iter()
        .map(|(_, id)| id)
        .collect();
    page.values = counts.map(|counts| {
        counts
            .into_iter()
            .map(|(value, count)| (value.into(), count))
            .collect()
    });
    page
}
