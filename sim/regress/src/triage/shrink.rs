//! Delta debugging: deletes ever smaller stretches of a list, for as long as it still fails.

use std::time::Instant;

use anyhow::Result;

/// `first_failing` is given up to `width` lists at once, and tells which is the first to fail.
///
/// The result does not depend on `width`. Unless the deadline cuts the search short, deleting any
/// one item from it makes it pass.
pub(super) fn shrink<T: Clone>(
    mut list: Vec<T>,
    width: usize,
    deadline: Instant,
    mut first_failing: impl FnMut(&[Vec<T>]) -> Result<Option<usize>>,
) -> Result<Vec<T>> {
    let mut stretch = list.len();
    while !list.is_empty() {
        // From the end, since what follows the failure is the first to go.
        let (mut end, before) = (list.len(), list.len());
        while end > 0 {
            if Instant::now() >= deadline {
                return Ok(list);
            }
            let ends: Vec<_> = (1..=end).rev().step_by(stretch).take(width).collect();
            let without =
                |&end: &usize| [&list[..end.saturating_sub(stretch)], &list[end..]].concat();
            let mut candidates: Vec<_> = ends.iter().map(without).collect();
            let found = first_failing(&candidates)?;
            end = ends[found.unwrap_or(ends.len() - 1)].saturating_sub(stretch);
            if let Some(index) = found {
                list = candidates.swap_remove(index);
            }
        }
        if stretch == 1 && list.len() == before {
            break;
        }
        stretch = stretch.min(list.len()).div_ceil(2);
    }
    Ok(list)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn shrunk(width: usize, time: Duration, fails: impl Fn(&[u32]) -> bool) -> Vec<u32> {
        let first = |lists: &[Vec<u32>]| Ok(lists.iter().position(|list| fails(list)));
        shrink((0..200).collect(), width, Instant::now() + time, first).unwrap()
    }

    const AMPLE: Duration = Duration::from_secs(3600);

    #[test]
    fn only_the_items_that_matter_are_left_at_any_width() {
        for width in [1, 2, 7] {
            let fails = |list: &[u32]| [3, 98, 199].iter().all(|item| list.contains(item));
            assert_eq!(shrunk(width, AMPLE, fails), [3, 98, 199]);
        }
    }

    #[test]
    fn an_item_goes_once_the_item_that_needed_it_has_gone() {
        // 150 can only be deleted after 10, which a pass from the end reaches later.
        let fails =
            |list: &[u32]| list.contains(&70) && (!list.contains(&10) || list.contains(&150));
        assert_eq!(shrunk(2, AMPLE, fails), [70]);
    }

    #[test]
    fn a_failure_that_needs_no_item_leaves_none() {
        assert!(shrunk(2, AMPLE, |_| true).is_empty());
    }

    #[test]
    fn nothing_is_tried_after_the_deadline() {
        assert_eq!(shrunk(2, Duration::ZERO, |_| true).len(), 200);
    }
}
