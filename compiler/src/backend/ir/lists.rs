//! Flat storage for many short lists, and for trees.

/// A list of items for each key, all in one vector.
#[derive(Debug, Default)]
pub(in crate::backend) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Groups the items by their keys, which are below `keys`, keeping their order.
    pub fn new(keys: usize, pairs: &[(u32, T)]) -> Self {
        let mut starts = vec![0; keys + 1];
        for &(key, _) in pairs {
            starts[key as usize] += 1;
        }
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(key, item) in pairs.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Lists { starts, items }
    }

    pub fn of(&self, key: u32) -> &[T] {
        let key = key as usize;
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}

/// Tells in constant time whether one node of a forest lies within another.
#[derive(Debug, Default)]
pub(in crate::backend) struct Nesting {
    /// For each node, its number in preorder and the size of its subtree.
    spans: Vec<(u32, u32)>,
}

impl Nesting {
    /// A parent's number must be below those of its children.
    pub fn new(nodes: usize, parent: impl Fn(usize) -> Option<usize>) -> Self {
        let mut spans = vec![(0, 1); nodes];
        for node in (0..nodes).rev() {
            if let Some(parent) = parent(node) {
                spans[parent].1 += spans[node].1;
            }
        }
        // While its children are placed, a node's size is what they have taken so far.
        let mut roots = 0;
        for node in 0..nodes {
            let size = spans[node].1;
            let start = match parent(node) {
                Some(parent) => {
                    spans[parent].1 += size;
                    spans[parent].0 + spans[parent].1 - size
                }
                None => {
                    roots += size;
                    roots - size
                }
            };
            spans[node] = (start, 1);
        }
        Nesting { spans }
    }

    /// A node contains itself.
    pub fn contains(&self, outer: usize, inner: usize) -> bool {
        let (start, size) = self.spans[outer];
        self.spans[inner].0.wrapping_sub(start) < size
    }

    pub fn preorder(&self, node: usize) -> usize {
        self.spans[node].0 as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_keep_the_order_of_their_items() {
        let lists = Lists::new(3, &[(2, 'a'), (0, 'b'), (2, 'c')]);
        assert_eq!(lists.of(0), ['b']);
        assert_eq!(lists.of(1), []);
        assert_eq!(lists.of(2), ['a', 'c']);
    }

    #[test]
    fn nesting_agrees_with_following_parents() {
        let parents = [None, Some(0), None, Some(0), Some(1), Some(2), Some(4)];
        let nesting = Nesting::new(parents.len(), |node| parents[node]);
        for inner in 0..parents.len() {
            let above: Vec<_> = std::iter::successors(Some(inner), |&at| parents[at]).collect();
            for outer in 0..parents.len() {
                assert_eq!(nesting.contains(outer, inner), above.contains(&outer));
            }
        }
    }
}
