use lossnet::{
    Case, ContrastOptions, Error, Generator, ImportOptions, Observer, Overrides, Policy, Report,
    ReproduceOptions, SimulateOptions, Stored, Study,
};

use crate::{folder_with, run};

#[test]
fn the_library_gives_what_the_command_line_prints() -> Result<(), Error> {
    let folder =
        folder_with(&[("links.csv", "from,to\nA,B\nB,C"), ("traffic.csv", "from,to,erlangs\nA,C,9")]);
    let printed = |line: &str| run(folder.path(), &format!("{line} --format json")).stdout;
    let (case, short) = (Case::example("multirate")?, SimulateOptions::default().calls(20_000).seed(4));

    let heavier = case.with(&Overrides::default().load_factor(1.2))?;
    assert_eq!(
        heavier.simulate(&short)?.to_json(),
        printed("simulate multirate --load-factor 1.2 --calls 2e4 --seed 4")
    );
    assert_eq!(case.check(true)?.to_json(), printed("check multirate --routes"));
    let rules = ContrastOptions::default().policy([Policy::Dar, Policy::Fixed]).simulation(short.clone());
    assert_eq!(
        case.contrast(&rules)?.to_json(),
        printed("contrast multirate --policy dar,fixed --calls 2e4 --seed 4")
    );

    let recipe = Generator::default().nodes(3).capacity(5);
    assert_eq!(Case::generate(&recipe)?.scenario().to_yaml(), printed("generate --nodes 3 --capacity 5"));
    let study = Study::generate(Generator::default()).with(|mut options| {
        options.comparison.simulation = short;
        options.nodes([3]).capacity([5]).load("0.9".parse().unwrap())
    });
    let line = "sweep --generate symmetric --nodes 3 --capacity 5 --load 0.9 --calls 2e4 --seed 4";
    assert_eq!(study.run()?.to_json(), printed(line));

    let [links, traffic] = ["links.csv", "traffic.csv"].map(|name| folder.path().join(name));
    let imported = Case::import(links, Some(&traffic), &ImportOptions::default().capacity(7))?;
    assert_eq!(imported.scenario().to_yaml(), printed("import links.csv traffic.csv --capacity 7"));

    let tables = lossnet::reproduce(&ReproduceOptions::default().tables(["V".into()]))?;
    lossnet::save(&tables, folder.path().join("tables"))?;
    assert_eq!(Stored::open(folder.path().join("tables"))?.to_result::<lossnet::Reproduction>()?, tables);
    Ok(())
}

#[test]
fn an_observer_follows_a_case_and_can_cancel() {
    struct Impatient;
    impl Observer for Impatient {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let case = Case::example("triangle").unwrap().watched_by(Impatient).with(&Overrides::default()).unwrap();
    assert!(matches!(case.sweep(&Default::default()), Err(Error::Interrupted)));
}
