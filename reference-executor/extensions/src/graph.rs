//! Finds a cycle in a directed graph.

/// `edges[n]` lists the successors of node `n`. The cycle's first node is repeated at its end.
pub(crate) fn find_cycle(edges: &[Vec<usize>]) -> Option<Vec<usize>> {
    let mut visited_edges = vec![0; edges.len()];
    let mut on_path = vec![false; edges.len()];
    for root in 0..edges.len() {
        let mut path = vec![root];
        while let Some(&node) = path.last() {
            on_path[node] = true;
            let Some(&next) = edges[node].get(visited_edges[node]) else {
                on_path[node] = false;
                path.pop();
                continue;
            };
            visited_edges[node] += 1;
            path.push(next);
            if on_path[next] {
                return Some(path.into_iter().skip_while(|&step| step != next).collect());
            }
        }
    }
    None
}
