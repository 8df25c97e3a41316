//! Sorting that has no panic path, and that an interrupt need not wait for.

/// Equal keys end in no particular order.
pub(crate) fn sort_by_key<V, K: Ord>(values: &mut [V], key: impl Fn(&V) -> K + Copy) {
    // The standard library's is several times as fast as a heap's, but links a panic.
    if cfg!(any(unix, windows)) && !cfg!(feature = "panic-is-link-error") {
        if values.len() <= 1 << 20 {
            values.sort_unstable_by_key(key);
        } else if !crate::interrupt::is_interrupted() {
            let (low, _, high) = values.select_nth_unstable_by_key(values.len() / 2, key);
            sort_by_key(low, key);
            sort_by_key(high, key);
        }
    } else {
        heap_sort(values, key);
    }
}

fn heap_sort<V, K: Ord>(values: &mut [V], key: impl Fn(&V) -> K) {
    let swap = |values: &mut [V], a, b| {
        values.get_disjoint_mut([a, b]).map(|[a, b]| core::mem::swap(a, b))
    };
    let count = values.len();
    // The first turns build the heap, and the others take its top.
    for turn in (1..count + count / 2).rev() {
        let mut node = turn.saturating_sub(count);
        if turn < count {
            _ = swap(values, 0, turn);
        }
        let heap = crate::rows::head_mut(values, turn.min(count));
        loop {
            let rank = |at: usize| heap.get(at).map(&key);
            let child = 2 * node + 1 + usize::from(rank(2 * node + 2) > rank(2 * node + 1));
            if rank(child) <= rank(node) {
                break;
            }
            _ = swap(heap, node, child);
            node = child;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_heap_sorts_every_length() {
        for count in 0..70 {
            let mut values: std::vec::Vec<u32> = (0..count).map(|at| at * at * 37 % 41).collect();
            let mut expected = values.clone();
            expected.sort_unstable();
            super::heap_sort(&mut values, |&value| value);
            assert_eq!(values, expected);
        }
    }
}
