//! The equations of one cyclic component, and the arithmetics that solve them.

use crate::arriving::Arriving;
use crate::chain::NodeId;
use crate::meter::Abort;
use dashu::rational::RBig;

/// `x = inflow + terms(x) + products(x)`, of which the least solution is wanted. It is finite and positive, and each
/// unknown depends on all the others. Only the sums that flow into the outputs are asked for.
pub struct System<'a, M> {
    /// The node whose mass each unknown is.
    pub unknowns: &'a [NodeId],
    pub outputs: usize,
    pub inflow: Vec<(u32, M)>,
    /// In the order of `from`. A target past the unknowns is an output.
    pub terms: Vec<Term<'a, M>>,
    pub products: Vec<Product>,
}

/// `x[to] += weight * x[from]`
pub struct Term<'a, M> {
    pub from: u32,
    pub to: u32,
    pub weight: &'a M,
}

/// `x[to] += x[call] * x[exit]`
#[derive(Clone, Copy)]
pub struct Product {
    pub call: u32,
    pub exit: u32,
    pub to: u32,
}

/// A way to compute with masses: exactly, or rounding in one direction.
pub trait Arithmetic {
    /// The default is zero.
    type Mass: Default + Clone;

    /// Whether [`Self::settle`] must see the `Call` nodes inside cycles too.
    const WATCHES_CALLS: bool;

    fn is_zero(mass: &Self::Mass) -> bool;

    fn constant(&mut self, value: &RBig) -> Result<Self::Mass, Abort>;

    fn add_product(&mut self, sum: &mut Self::Mass, a: &Self::Mass, b: &Self::Mass) -> Result<(), Abort>;

    /// Hears that all the mass of a node has arrived, and may put it in a better form.
    fn settle(&mut self, node: NodeId, mass: &mut Self::Mass) -> Result<(), Abort>;

    /// Hears that these are the masses of all the exits of a callee, and may put them in a better form.
    fn align(&mut self, _exits: &mut [Self::Mass]) -> Result<(), Abort> {
        Ok(())
    }

    /// Adds the `mass` of a call times each factor to what arrives at its target, if it has a quicker way than one product at a time.
    fn spread(
        &mut self,
        _mass: &Self::Mass,
        _factors: &[Self::Mass],
        _targets: &[NodeId],
        _arriving: &mut Arriving<Self::Mass>,
    ) -> Result<bool, Abort> {
        Ok(false)
    }

    /// The mass of each output.
    fn solve(&mut self, system: &System<Self::Mass>) -> Result<Vec<Self::Mass>, Abort>;
}
