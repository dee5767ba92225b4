//! Regression trees by least squares (Breiman, Friedman, Olshen and Stone 1984), with the
//! conventions of R's rpart.

/// One explanatory variable's value in each row.
pub enum Predictor {
    /// Codes from zero.
    Categories(Vec<usize>),
    Numbers(Vec<f64>),
}

#[derive(Clone, Copy, Debug)]
pub struct Control {
    /// A split is kept only if it pays this share of the root's deviance for each leaf it adds.
    pub complexity: f64,
    /// The fewest rows that a node needs to be split, and that a leaf may have.
    pub min_split: usize,
    pub min_leaf: usize,
    pub max_depth: usize,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub rows: Vec<usize>,
    pub mean: f64,
    pub deviance: f64,
    pub split: Option<Split>,
}

#[derive(Clone, Debug)]
pub struct Split {
    pub predictor: usize,
    /// For numbers: halfway between the values on either side.
    pub cut: Option<f64>,
    /// The one with the lower mean first.
    pub children: Box<[Node; 2]>,
}

pub struct Sample<'a> {
    pub response: &'a [f64],
    /// All positive.
    pub weights: &'a [f64],
    pub predictors: &'a [Predictor],
}

impl Node {
    /// How much its split lowers the deviance.
    pub fn improvement(&self) -> f64 {
        self.split
            .as_ref()
            .map_or(0.0, |split| self.deviance - split.children[0].deviance - split.children[1].deviance)
    }

    /// Cuts back to the subtree with the least deviance plus `price` a leaf, and returns that cost.
    fn prune(&mut self, price: f64) -> f64 {
        let below: Option<f64> =
            self.split.as_mut().map(|split| split.children.iter_mut().map(|child| child.prune(price)).sum());
        below.filter(|&cost| cost < self.deviance + price).unwrap_or_else(|| {
            self.split = None;
            self.deviance + price
        })
    }
}

impl Sample<'_> {
    pub fn tree(&self, control: Control) -> Node {
        let mut root = self.leaf((0..self.response.len()).collect());
        let price = control.complexity.max(1e-12) * root.deviance;
        self.grow(&mut root, control, price);
        root.prune(price);
        root
    }

    fn leaf(&self, rows: Vec<usize>) -> Node {
        let sum = |term: &dyn Fn(f64) -> f64| {
            rows.iter().map(|&row| self.weights[row] * term(self.response[row])).sum::<f64>()
        };
        let mean = sum(&|y| y) / sum(&|_| 1.0);
        Node { deviance: sum(&|y| (y - mean) * (y - mean)), mean, rows, split: None }
    }

    fn grow(&self, node: &mut Node, control: Control, price: f64) {
        let is_flat = node.rows.iter().all(|&row| self.response[row] == self.response[node.rows[0]]);
        if node.rows.len() < control.min_split || control.max_depth == 0 || node.deviance <= price || is_flat
        {
            return;
        }
        // Of splits that are equally good, the one on the earliest predictor wins.
        let mut best = None;
        let mut most = 0.0;
        for (at, predictor) in self.predictors.iter().enumerate() {
            let ordered = self.ordered(node, predictor);
            let (gain, size) = self.best_cut(node, &ordered, control.min_leaf);
            if gain > most + 1e-12 * node.deviance {
                (best, most) = (Some((at, ordered, size)), gain);
            }
        }
        let Some((predictor, ordered, size)) = best else { return };
        let mut children = [&ordered[..size], &ordered[size..]]
            .map(|side| self.leaf(side.iter().map(|&(_, row)| row).collect()));
        children.sort_by(|a, b| a.mean.total_cmp(&b.mean));
        for child in children.iter_mut() {
            self.grow(child, Control { max_depth: control.max_depth - 1, ..control }, price)
        }
        let cut = matches!(self.predictors[predictor], Predictor::Numbers(_))
            .then(|| 0.5 * (ordered[size - 1].0 + ordered[size].0));
        node.split = Some(Split { predictor, cut, children: Box::new(children) });
    }

    /// The rows by their value, or by the rank of their category's mean, which is known to hold
    /// the best division of the categories in two.
    fn ordered(&self, node: &Node, predictor: &Predictor) -> Vec<(f64, usize)> {
        let mut ordered: Vec<(f64, usize)> = match predictor {
            Predictor::Numbers(values) => node.rows.iter().map(|&row| (values[row], row)).collect(),
            Predictor::Categories(codes) => {
                let mut totals = std::collections::BTreeMap::new();
                for &row in &node.rows {
                    let (sum, weight) = totals.entry(codes[row]).or_insert((0.0, 0.0));
                    (*sum, *weight) =
                        (*sum + self.weights[row] * self.response[row], *weight + self.weights[row]);
                }
                let mut means: Vec<(f64, usize)> =
                    totals.into_iter().map(|(code, (sum, weight))| (sum / weight, code)).collect();
                means.sort_by(|a, b| a.0.total_cmp(&b.0));
                let ranks: std::collections::BTreeMap<usize, usize> =
                    means.into_iter().enumerate().map(|(rank, (_, code))| (code, rank)).collect();
                node.rows.iter().map(|&row| (ranks[&codes[row]] as f64, row)).collect()
            }
        };
        ordered.sort_by(|a, b| a.0.total_cmp(&b.0));
        ordered
    }

    /// The greatest fall in deviance from one cut, and how many rows come before it.
    fn best_cut(&self, node: &Node, ordered: &[(f64, usize)], min_leaf: usize) -> (f64, usize) {
        let total: f64 = node.rows.iter().map(|&row| self.weights[row]).sum();
        let mut sum = 0.0;
        let mut weight = 0.0;
        let mut best = (0.0, 0);
        for (size, pair) in (1..).zip(ordered.windows(2)) {
            let row = pair[0].1;
            sum += self.weights[row] * (self.response[row] - node.mean);
            weight += self.weights[row];
            let gain = sum * sum * (1.0 / weight + 1.0 / (total - weight));
            if pair[0].0 != pair[1].0 && size.min(ordered.len() - size) >= min_leaf && gain > best.0 {
                best = (gain, size);
            }
        }
        best
    }
}
