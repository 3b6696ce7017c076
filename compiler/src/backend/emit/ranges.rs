//! Finds the stretches of code that lie within each node of a tree, such as that of the regions.

/// A node, and the instructions `start..end`.
pub(super) type Stretch = (u32, u32, u32);

/// Takes instructions in rising order, each with the innermost node around it. A parent's number
/// must be below its children's. A stretch comes before any that contains it.
pub(super) fn stretches(
    instructions: impl Iterator<Item = (u32, Option<u32>)>,
    parent: impl Fn(u32) -> Option<u32>,
) -> Vec<Stretch> {
    let mut closed = Vec::new();
    // The nodes around the last instruction, outermost first, each with where it started.
    let mut open: Vec<(u32, u32)> = Vec::new();
    let mut opening = Vec::new();
    let mut end = 0;
    for (at, mut node) in instructions.chain([(0, None)]) {
        loop {
            let top = open.last().copied();
            match (node, top) {
                (Some(inner), _) if node > top.map(|top| top.0) => {
                    opening.push((inner, at));
                    node = parent(inner);
                }
                (_, Some((left, start))) if node != Some(left) => {
                    closed.push((left, start, end));
                    open.pop();
                }
                _ => break,
            }
        }
        open.extend(opening.drain(..).rev());
        end = at + 1;
    }
    closed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outer_stretch_spans_the_inner_ones_and_follows_them() {
        let parents = [None, Some(0), Some(0)];
        let nodes = [None, Some(1), Some(0), Some(2), Some(2), None, Some(1)];
        assert_eq!(
            stretches((0..).zip(nodes), |node| parents[node as usize]),
            [(1, 1, 2), (2, 3, 5), (0, 1, 5), (1, 6, 7), (0, 6, 7)]
        );
    }
}
