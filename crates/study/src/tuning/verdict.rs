//! A tuning in plain words.

use lossnet_model::words::{percent, significant, some_of};
use lossnet_model::{Warning, WarningCode};

use super::result::{TunedDemand, Tuning};

/// A demand is named if it surely blocks this many times what it did, and more than the network did.
const MUCH_WORSE: f64 = 1.25;
/// Blocking is too rare to tune for if its interval ends at this many times its start.
const TOO_RARE: f64 = 1.5;

/// With `tips`, the network has a congested regime under the given rule.
pub(super) fn verdict(tuning: &Tuning, tips: bool) -> String {
    let Tuning { given, best, .. } = tuning;
    if tuning.improved {
        let [low, high] = [tuning.gain_low, tuning.gain_high].map(|gain| significant(100.0 * gain));
        return format!(
            "The network blocks {} under {}, against {} under the given rule. On fresh random numbers the gain is \
             {low} to {high} points.",
            if best.blocking > 0.0 {
                percent(best.blocking)
            } else {
                format!("less than {}", percent(best.high))
            },
            best.words(),
            percent(given.blocking),
        );
    }
    let kept = "No rule was found that beats the given one by more than the noise, so it is kept.";
    match given.high >= TOO_RARE * given.low {
        true if tips => format!(
            "{kept} But it lets the network tip, so its own blocking is only known to be under {}, where that of {} \
             is under {}. Tune at a higher load to be rid of that.",
            percent(given.high),
            best.words(),
            percent(best.high)
        ),
        true => format!(
            "{kept} Blocking is too rare here to tell rules apart: tune at a higher load, or with more calls."
        ),
        false => format!(
            "{kept} It blocks {}, against {} under {}.",
            percent(given.blocking),
            percent(best.blocking),
            best.words()
        ),
    }
}

/// Where the rule that is written is worse than the given one.
pub(super) fn who_pays(tuning: &Tuning) -> Vec<Warning> {
    let is_worse =
        |own: &&TunedDemand| own.best.low > (MUCH_WORSE * own.given.high).max(tuning.given.blocking);
    let mut worse = Vec::from_iter(tuning.demands.iter().filter(is_worse));
    worse.sort_by(|a, b| b.best.value.total_cmp(&a.best.value));
    let named = worse.iter().map(|own| {
        format!("{} ({} from {})", own.demand.title(), percent(own.best.value), percent(own.given.value))
    });
    let of_demands = (!worse.is_empty())
        .then(|| format!("the tuned rule blocks some demands much more: {}", some_of(named, 4)));
    let of_loads = tuning.loads.iter().filter(|own| own.gain.high < 0.0).map(|own| {
        let (factor, best, given) =
            (significant(own.load_factor), percent(own.best.value), percent(own.given.value));
        format!("at load factor {factor} the tuned rule is the worse, with {best} against {given}")
    });
    let messages = of_demands.into_iter().chain(of_loads).filter(|_| tuning.improved);
    messages.map(|message| Warning::new(WarningCode::WorseElsewhere, message)).collect()
}
