//! The multiple-choice knapsack problem: take one choice from each menu, at the least cost, within some allowances.
//!
//! Prices on the allowances (Lagrange multipliers) give a floor under the cost. A choice's *regret* is how much dearer it
//! is, at those prices, than the best on its menu. A selection costs at least the floor plus its regrets, so those with
//! little regret are all that need be tried. Dynamic programming does that.

use crate::Error;
use crate::planning::budget::Budget;

/// A price lies within this factor of the dearest choice, and is found by this many halvings.
const PRICE_RANGE: f64 = 1e9;
const HALVINGS: usize = 32;
/// About how long it takes to price a choice or compare two selections, and to make a selection.
const COMPARISON_SECONDS: f64 = 4e-9;
const SELECTION_SECONDS: f64 = 1e-6;

pub(super) struct Choice {
    pub(super) cost: f64,
    /// Its share of each allowance.
    pub(super) uses: Vec<f64>,
}

impl Choice {
    fn priced(&self, prices: &[f64]) -> f64 {
        self.cost + self.uses.iter().zip(prices).map(|(share, price)| share * price).sum::<f64>()
    }
}

fn best_of<'a>(menu: &'a [Choice], prices: &[f64]) -> &'a Choice {
    let each = menu.iter().map(|choice| (choice.priced(prices), choice));
    each.min_by(|a, b| a.0.total_cmp(&b.0)).expect("no menu is empty").1
}

/// A position on each menu, unless no selection costs less than `bound`. Menus are in order of cost.
pub(super) fn cheapest(
    menus: &[Vec<Choice>],
    bound: f64,
    budget: &Budget<'_>,
) -> Result<Option<Vec<usize>>, Error> {
    if menus.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    let dearest: f64 = menus.iter().map(|menu| menu[menu.len() - 1].cost).sum();
    let prices = prices(menus, dearest, budget)?;
    let floor = menus.iter().map(|menu| best_of(menu, &prices).priced(&prices)).sum::<f64>()
        - prices.iter().sum::<f64>();
    let steps = menus.iter().filter_map(|menu| Some(menu.get(1)?.cost - menu[0].cost));
    let mut gap = steps.fold(dearest, f64::min) / 16.0;
    if floor >= bound {
        return Ok(None);
    }
    loop {
        let (found, is_last) =
            (with_regret_up_to(gap, menus, &prices, budget)?, floor + gap >= bound.min(dearest));
        match found {
            Some((cost, chosen)) if cost <= floor + gap || is_last => {
                return Ok((cost < bound).then_some(chosen));
            }
            None if is_last => return Ok(None),
            _ => gap *= 2.0,
        }
    }
}

/// Prices at which the best choices about use up the allowances. Any prices are sound, but these are quick.
fn prices(menus: &[Vec<Choice>], scale: f64, budget: &Budget<'_>) -> Result<Vec<f64>, Error> {
    let mut prices = vec![0.0; menus[0][0].uses.len()];
    let choices = menus.iter().map(Vec::len).sum::<usize>();
    for allowance in (0..prices.len()).cycle().take(prices.len() * (2 * prices.len() - 1)) {
        budget.spend(COMPARISON_SECONDS * (HALVINGS * choices * prices.len()) as f64)?;
        let (mut low, mut high) = (scale / PRICE_RANGE, scale * PRICE_RANGE);
        for _ in 0..HALVINGS {
            prices[allowance] = (low * high).sqrt();
            let used: f64 = menus.iter().map(|menu| best_of(menu, &prices).uses[allowance]).sum();
            *if used > 1.0 { &mut low } else { &mut high } = prices[allowance];
        }
    }
    Ok(prices)
}

/// Choices from the first few menus.
struct Selection {
    sum: Choice,
    regret: f64,
    /// The position of the selection that it extends, and that of its last choice.
    from: (usize, usize),
}

/// The cheapest selection of those whose regrets sum to at most `gap`, with its cost.
fn with_regret_up_to(
    gap: f64,
    menus: &[Vec<Choice>],
    prices: &[f64],
    budget: &Budget<'_>,
) -> Result<Option<(f64, Vec<usize>)>, Error> {
    let nothing = Choice { cost: 0.0, uses: vec![0.0; prices.len()] };
    let (mut selections, mut trail) =
        (vec![Selection { sum: nothing, regret: 0.0, from: (0, 0) }], Vec::new());
    for menu in menus {
        let (least, mut longer) = (best_of(menu, prices).priced(prices), Vec::new());
        for (position, choice) in menu.iter().enumerate() {
            let regret = choice.priced(prices) - least;
            let extended = selections.iter().enumerate().take_while(|_| regret <= gap);
            for (earlier, Selection { sum, regret: before, .. }) in
                extended.filter(|own| own.1.regret + regret <= gap)
            {
                budget.spend(SELECTION_SECONDS)?;
                let uses = Vec::from_iter(sum.uses.iter().zip(&choice.uses).map(|(sum, own)| sum + own));
                if uses.iter().all(|&share| share <= 1.0) {
                    let sum = Choice { cost: sum.cost + choice.cost, uses };
                    longer.push(Selection { sum, regret: before + regret, from: (earlier, position) });
                }
            }
        }
        selections = undominated(longer, budget)?;
        trail.push(Vec::from_iter(selections.iter().map(|selection| selection.from)));
    }
    let Some(best) = selections.first() else { return Ok(None) };
    let back = trail.iter().rev().scan(0, |at, froms| {
        let position;
        (*at, position) = froms[*at];
        Some(position)
    });
    let mut chosen = Vec::from_iter(back);
    chosen.reverse();
    Ok(Some((best.sum.cost, chosen)))
}

/// In order of cost, those that no other beats in cost and in every use.
fn undominated(mut selections: Vec<Selection>, budget: &Budget<'_>) -> Result<Vec<Selection>, Error> {
    selections.sort_by(|a, b| a.sum.cost.total_cmp(&b.sum.cost).then(a.regret.total_cmp(&b.regret)));
    let mut lowest = vec![f64::INFINITY; selections.first().map_or(0, |first| first.sum.uses.len())];
    let mut kept: Vec<Selection> = Vec::new();
    for selection in selections {
        let is_no_better_than =
            |uses: &[f64]| uses.iter().zip(&selection.sum.uses).all(|(other, own)| other <= own);
        if is_no_better_than(&lowest) {
            let beaten = kept.iter().rev().position(|other| is_no_better_than(&other.sum.uses));
            budget.spend(COMPARISON_SECONDS * beaten.unwrap_or(kept.len()) as f64)?;
            if beaten.is_some() {
                continue;
            }
        }
        lowest.iter_mut().zip(&selection.sum.uses).for_each(|(lowest, &own)| *lowest = own.min(*lowest));
        kept.push(selection);
    }
    Ok(kept)
}
