//! Optimal Huffman tables (T.81 K.2), and their codes (Annex C).

/// How often each symbol of one table occurs.
pub(crate) type SymbolFrequencies = [u64; 256];

pub(crate) const LONGEST_CODE: usize = 16;

/// A symbol's code, in the low `length` bits of `bits`.
pub(crate) struct Code {
    pub symbol: u8,
    pub bits: u32,
    pub length: u32,
}

/// The bits that a magnitude takes, which T.81 calls its category.
#[inline(always)]
pub(crate) fn category(magnitude: u32) -> usize {
    (u32::BITS - magnitude.leading_zeros()) as usize % 16
}

/// The length and the symbol of each code, in the order of the codes.
pub(crate) fn code_lengths(counts: &SymbolFrequencies) -> Vec<(u32, u8)> {
    let mut symbols: Vec<u8> = (0..=255).filter(|&each| counts[usize::from(each)] > 0).collect();
    symbols.sort_by_key(|&symbol| counts[usize::from(symbol)]);
    // A symbol that never occurs takes the code of all ones.
    let weights = [1].into_iter().chain(symbols.iter().map(|&symbol| counts[usize::from(symbol)]));
    let per_length = limited(leaves_per_depth(weights.collect()));
    let lengths = (0..).zip(per_length).flat_map(|(length, n)| std::iter::repeat_n(length, n));
    let mut codes: Vec<_> = lengths.zip(symbols.into_iter().rev()).collect();
    codes.sort_unstable();
    codes
}

/// The code of each of these lengths and symbols, which are in the order of the codes (Figure C.2).
pub(crate) fn canonical_codes(lengths: &[(u32, u8)]) -> impl Iterator<Item = Code> {
    let (mut next, mut previous_length) = (0, 0);
    lengths.iter().map(move |&(length, symbol)| {
        let bits = next << (length - previous_length);
        (next, previous_length) = (bits + 1, length);
        Code { symbol, bits, length }
    })
}

/// Huffman's tree over rising weights. Merged nodes come out in rising order too, so the lightest
/// node is always at the front of the leaves or of the merged ones.
fn leaves_per_depth(mut weights: Vec<u64>) -> Vec<usize> {
    let leaves = weights.len();
    let mut parents = vec![0; 2 * leaves - 1];
    let (mut leaf, mut merged) = (0, leaves);
    for parent in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let takes_leaf =
                leaf < leaves && (merged == parent || weights[leaf] <= weights[merged]);
            let front = if takes_leaf { &mut leaf } else { &mut merged };
            (parents[*front], weight) = (parent, weight + weights[*front]);
            *front += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    (0..parents.len() - 1).rev().for_each(|node| depths[node] = depths[parents[node]] + 1);
    let mut per_depth = vec![0; leaves];
    depths[..leaves].iter().for_each(|&depth| per_depth[depth] += 1);
    per_depth
}

/// Figure K.3: two leaves that are too deep give way to one at their parent, and one beside a
/// shallower leaf.
fn limited(mut per_depth: Vec<usize>) -> Vec<usize> {
    for depth in (LONGEST_CODE + 1..per_depth.len()).rev() {
        while per_depth[depth] > 0
            && let Some(shallower) = per_depth[..depth - 1].iter().rposition(|&count| count > 0)
        {
            per_depth[depth] -= 2;
            per_depth[depth - 1] += 1;
            per_depth[shallower] -= 1;
            per_depth[shallower + 1] += 2;
        }
    }
    per_depth
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lengths_of_table_k3_give_its_codes() {
        let lengths = Vec::from_iter([2, 3, 3, 3, 3, 3, 4, 5, 6, 7, 8, 9].into_iter().zip(0..));
        let codes = Vec::from_iter(canonical_codes(&lengths).map(|code| code.bits));
        assert_eq!(codes[..8], [0b00, 0b010, 0b011, 0b100, 0b101, 0b110, 0b1110, 0b11110]);
        assert_eq!(codes[11], 0b1_1111_1110);
    }

    #[test]
    fn counts_that_double_give_codes_of_at_most_sixteen_bits_and_none_of_all_ones() {
        let counts = std::array::from_fn(|symbol| if symbol < 40 { 2 << symbol } else { 0 });
        let codes = code_lengths(&counts);
        assert_eq!((codes.len(), codes[0], codes[39].0), (40, (1, 39), 16));
        let used: u32 = codes.iter().map(|(length, _)| 1 << (16 - length)).sum();
        assert_eq!(used, 0xffff);
    }
}
