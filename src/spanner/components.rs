//! Connected components, by union-find.

pub(super) struct Components {
    parents: Vec<u32>,
}

impl Components {
    pub(super) fn new(vertex_count: usize) -> Self {
        Self { parents: (0..vertex_count as u32).collect() }
    }

    /// The lowest vertex of the component.
    pub(super) fn root(&mut self, mut vertex: u32) -> u32 {
        loop {
            let parent = self.parents[vertex as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[vertex as usize] = grandparent;
            vertex = grandparent;
        }
    }

    /// Joins two vertices, and tells whether they were apart.
    pub(super) fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
        a != b
    }
}
