//! Orders in which to eliminate the unknowns of a sparse matrix. `pairs` are its entries off the
//! diagonal, and the unknowns in `last` must come last.

/// The least connected first, which makes little fill for series and for nested or evenly crossed effects.
pub fn by_first_degree(size: usize, pairs: &[(u32, u32)], last: &[usize]) -> Vec<usize> {
    let mut degrees = vec![0_usize; size];
    for &(i, j) in pairs {
        degrees[i as usize] += 1;
        degrees[j as usize] += 1;
    }
    for &unknown in last {
        degrees[unknown] = usize::MAX;
    }
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by_key(|&unknown| degrees[unknown]);
    order
}

/// At each step the least connected of those that are left, counting the fill so far. It holds a bit for every pair.
pub fn by_minimum_degree(size: usize, pairs: &[(u32, u32)], last: &[usize]) -> Vec<usize> {
    let mut neighbours = vec![vec![0_u64; size.div_ceil(64)]; size];
    let diagonal = (0..size as u32).map(|unknown| (unknown, unknown));
    for (i, j) in pairs.iter().copied().chain(diagonal) {
        neighbours[i as usize][j as usize / 64] |= 1 << (j % 64);
        neighbours[j as usize][i as usize / 64] |= 1 << (i % 64);
    }
    let count = |bits: &[u64]| bits.iter().map(|word| word.count_ones() as usize).sum::<usize>();
    let mut degrees: Vec<usize> = neighbours.iter().map(|bits| count(bits)).collect();
    let mut left: Vec<usize> = (0..size).filter(|unknown| !last.contains(unknown)).collect();
    let mut order = Vec::with_capacity(size);
    while let Some(at) = (0..left.len()).min_by_key(|&at| degrees[left[at]]) {
        if degrees[left[at]] == size - order.len() {
            break;
        }
        let gone = left.swap_remove(at);
        order.push(gone);
        let joined = std::mem::take(&mut neighbours[gone]);
        for &other in left.iter().filter(|&&other| joined[other / 64] >> (other % 64) & 1 == 1) {
            for (own, new) in neighbours[other].iter_mut().zip(&joined) {
                *own |= new;
            }
            neighbours[other][gone / 64] &= !(1 << (gone % 64));
            degrees[other] = count(&neighbours[other]);
        }
    }
    // What is left is dense, in any order.
    order.extend(left);
    order.extend(last);
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A tree has no fill if its leaves go first, though the node between these two stars has few neighbours.
    #[test]
    fn minimum_degree_takes_a_tree_from_its_leaves() {
        let pairs = [(0, 1), (0, 2), (1, 3), (1, 4), (1, 5), (2, 6), (2, 7), (2, 8)];
        let order = by_minimum_degree(9, &pairs, &[8]);
        let place = |unknown: u32| order.iter().position(|&own| own == unknown as usize).unwrap();
        assert_eq!((order.len(), place(8)), (9, 8));
        for unknown in 0..9 {
            let others =
                pairs.iter().filter(|&&(i, j)| i == unknown || j == unknown).map(|(i, j)| i + j - unknown);
            assert!(others.filter(|&other| place(other) > place(unknown)).count() <= 1, "{order:?}");
        }
    }
}
