//! A call log gives its busy hour's load, and says what its calls are like.

use lossnet_model::Arrivals;
use lossnet_scenario::{ImportOptions, Scenario};
use rand::{RngExt, SeedableRng};

use crate::{arrivals, import, loads, options, read, says, summary, workbooks};

fn imported(text: &str, change: impl FnOnce(&mut ImportOptions)) -> Scenario {
    import(text.as_bytes(), None, &options(change)).unwrap_or_else(|error| panic!("{text:.300}: {error}"))
}

#[test]
fn every_way_of_writing_two_calls_gives_the_same_load() {
    for text in [
        "Start time,Duration (s)\n2026-03-02 10:00:00,3600\n2026-03-02 10:22:00,1800",
        "Start,End\n2026-03-02T10:00:00+01:00,2026-03-02T10:00:00Z\n2026-03-02T10:22:00+01:00,2026-03-02T10:52:00+01:00",
        "Date;Time;Duration\n02.03.2026;10:00;01:00:00\n02.03.2026;10:22;00:30:00",
        "Call ID,Date,Start,End,Cost\na1,3/2/26,10:00 AM,11:00 AM,4\na2,3/2/26,10:22 AM,10:52 AM,2",
        "Time,Duration (s),Billed minutes\n10:00,3600,61\n10:22,1800,31",
        "Time,Minutes\n10:00,60\n10:22,30",
        "start,end\n1772445600,1772449200\n1772446920,1772448720",
        "Start (s),End (s)\n36000,39600\n37320,39120",
        "End time,Duration (mm:ss)\n2026-03-02 11:00,60:00\n2026-03-02 10:52,30:00",
        "calldate,src,dst,duration,billsec,disposition\n2026-03-02 10:00:00,201,+4420712345,3600,3590,ANSWERED\n\
         2026-03-02 10:22:00,202,+4420754321,1800,1790,ANSWERED\n2026-03-02 10:23:00,203,+4420754321,0,0,BUSY",
    ] {
        let scenario = imported(text, |options| options.capacity = Some(5));
        assert_eq!(summary(&scenario.build().unwrap()), "group:5 group=1.5", "{text}");
        assert!(says(&scenario, "busy hour is 10:00 to 11:00"), "{text}");
    }
    let bare = "x,2026-03-02 10:00,3600\ny,2026-03-02 10:22,1800";
    assert!(read(bare, |_| {}).unwrap_err().contains("no header says what the columns are"));
    assert_eq!(
        loads(&imported(bare, |options| options.columns =
            ["-", "start", "duration (s)"].map(String::from).into())),
        [1.5]
    );
    let book = workbooks::xlsx(
        &[("visible", "Start,Duration\n@46083.416666666664,@0.0416666667\n@46083.43,@0.0208333333", "")],
        "",
    );
    assert!((loads(&import(&book, None, &options(|_| {})).unwrap())[0] - 1.5).abs() < 1e-6);
}

#[test]
fn a_call_counts_where_it_is_in_progress_even_over_midnight() {
    let scenario = imported("Start,End\n23:30,00:30\n23:45,00:15\n12:00,12:50", |_| {});
    assert_eq!(loads(&scenario), [1.5]);
    assert!(says(&scenario, "23:30 to 00:30") && says(&scenario, "no dates"));
    assert_eq!(loads(&imported("Start,Duration (h)\n9:00,5", |_| {})), [1.0]);
}

#[test]
fn blocked_calls_add_the_mean_holding_time() {
    let log =
        "Start,Duration (min),Outcome\n10:00,20,answered\n10:10,40,answered\n10:20,,Congestion\n10:50,0,busy";
    assert_eq!(loads(&imported(log, |_| {})), [1.33333333333]);
    assert_eq!(
        loads(&imported(log, |options| options.blocked = vec!["busy".into(), "congestion".into()])),
        [2.0]
    );
    assert!(
        read(log, |options| options.blocked = vec!["bussy".into()])
            .unwrap_err()
            .contains("did you mean `busy`")
    );
}

#[test]
fn calls_between_sites_are_the_traffic_of_pairs() {
    let log = "from,to,start,duration (min)\nA,B,10:00,30\nB,A,10:30,30\nB,C,10:00,60\nA,C,10:45,15";
    let alone = imported(log, |options| options.capacity = Some(2));
    assert_eq!(summary(&alone.build().unwrap()), "A-B:2 B-C:2 A-C:2 A-B=1 B-C=1 A-C=0.25");
    let routed = import(b"from,to,trunks\nA,B,2\nB,C,2", Some(log.as_bytes()), &options(|_| {})).unwrap();
    assert_eq!(summary(&routed.build().unwrap()), "A-B:2 B-C:2 A-B=1 B-C=1 A-C=0.25");
    let unnamed =
        import(b"Name,Trunks\nMain,9", Some(b"start,duration (min)\n10:00,30"), &options(|_| {})).unwrap();
    assert_eq!(summary(&unnamed.build().unwrap()), "Main:9 Main=0.5");
}

#[test]
fn a_day_that_the_log_does_not_cover_does_not_lower_the_load() {
    let day = |day| format!("\n2026-03-0{day} 10:00,60\n2026-03-0{day} 10:50,10");
    let log = format!("Start,Duration (min)\n2026-03-01 18:00,5{}{}\n2026-03-07 08:00,5", day(2), day(6));
    let scenario = imported(&log, |_| {});
    assert_eq!(loads(&scenario), [1.16666666667]);
    assert!(says(&scenario, "the mean of 2 days") && says(&scenario, "the log ends"));
}

#[test]
fn stays_of_days_give_their_mean_load() {
    let scenario =
        imported("Admitted,Discharged\n2026-03-01,2026-03-07\n2026-03-04,2026-03-18\n2026-03-10,", |_| {});
    assert_eq!(loads(&scenario), [3.0]);
    assert!(says(&scenario, "calls with no end were given the mean"));
}

/// Five days of arrivals in `batches`, at 10 erlangs from 10:00 to 12:00 and half that around them.
fn simulated(seed: u64, batches: u32, gap: impl Fn(f64) -> f64) -> Scenario {
    let (mut random, mut log) =
        (rand_pcg::Pcg64::seed_from_u64(seed), String::from("Start (s),Duration (s)"));
    let mut exponential = || -(1.0 - random.random::<f64>()).ln();
    for day in 0..5 {
        let mut at = 7.0 * 3600.0;
        while at < 15.0 * 3600.0 {
            at += gap(exponential())
                * f64::from(batches)
                * if (36_000.0..43_200.0).contains(&at) { 6.0 } else { 12.0 };
            (0..batches).for_each(|_| {
                log += &format!("\n{:.0},{:.4}", at + 86_400.0 * f64::from(day), 60.0 * exponential())
            });
        }
    }
    imported(&log, |_| {})
}

#[test]
fn a_simulated_log_gives_back_its_load_and_its_kind_of_arrivals() {
    let logs = Vec::from_iter((0..10).map(|seed| simulated(seed, 1, |gap| gap)));
    // A load of 3,000 exponential calls has a standard error of 2.6%, and the greatest of five hours is a little high.
    assert!(
        logs.iter().all(|log| (loads(log)[0] / 10.0 - 1.01).abs() < 0.08 && says(log, "uncertain by about"))
    );
    assert!(logs.iter().filter(|log| says(log, "within chance of Poisson")).count() >= 9);
    assert!(logs.iter().all(|log| says(log, "variation of 0.9") || says(log, "variation of 1.0")));
    assert!(says(&simulated(1, 2, |gap| gap), "burstier"));
    assert!(says(&simulated(1, 1, |gap| 0.5 + gap / 2.0), "smoother"));
    assert!(logs.iter().all(|log| arrivals(log) == [Arrivals::Poisson]));
}

// With exponential holding times, batches of b calls have a peakedness of (b + 1) / 2. Renewal arrivals have
// 1 / (1 - f) - load, where f is the chance that a call outlasts a gap.
#[test]
fn a_log_that_is_not_poisson_gives_its_peakedness() {
    let outlasts = (-0.05_f64).exp() / 1.05;
    for (batches, least_gap, exact) in [(2, 0.0, 1.5), (5, 0.0, 3.0), (1, 0.5, 1.0 / (1.0 - outlasts) - 10.0)]
    {
        let measured = |seed| {
            let scenario = simulated(seed, batches, |gap| least_gap + (1.0 - least_gap) * gap);
            assert!(
                says(&scenario, "was written as `peakedness`") && !says(&scenario, "than lossnet computes")
            );
            arrivals(&scenario)[0].peakedness_at(10.0)
        };
        // One log's error is about 9%.
        let mean = (0..20).map(measured).sum::<f64>() / 20.0;
        assert!((mean / exact - 1.0).abs() < 0.07, "{mean} for {exact}");
    }
}

#[test]
fn calls_too_long_for_their_hour_give_no_peakedness() {
    let log = String::from_iter((0..120).map(|n| format!("\n10:{:02},1500", n / 10 * 5)));
    let scenario = imported(&format!("Start,Duration (s){log}"), |_| {});
    assert_eq!(arrivals(&scenario), [Arrivals::Poisson]);
    assert!(says(&scenario, "blocking will be higher than lossnet computes"));
}

#[test]
fn a_log_that_cannot_be_read_is_refused_with_the_flag_that_would_settle_it() {
    let callers = String::from_iter((0..60).map(|n| format!("\nCaller {n},10:{n:02},60")));
    for (text, expected) in [
        ("Start,Duration\n10:01,3\n10:07,5", "--columns \"holding_time (s)=Duration\""),
        ("Start,Duration\n10:01,3:20", "net.csv:2: the holding time 3:20 has no clear unit"),
        ("Start,End\n2026-03-02 10:01,2026-03-02 09:00", "net.csv:2: the call ends before it starts"),
        ("Start,Duration (s)\n10:01,30\nsoon,30", "net.csv:3: `Start` is soon"),
        ("Start,Duration (s)\n10:01,30\n,31", "net.csv:3: the call has no start"),
        ("Start,Duration (s)\n10:01,0", "no call in the log has a duration"),
        ("Date,Duration (s)\n2026-03-02,30\n2026-03-02,40", "no times of day"),
        (&format!("Name,Start,Duration (s){callers}"), "--columns \"ignore=Name\""),
    ] {
        let message = read(text, |_| {}).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}
