use super::*;

/// The result of each of the data set's standard protocols.
pub fn evaluate(dataset: &str, options: &str) -> Vec<Value> {
    let outcome = Desk::new().run_with(&format!("evaluate --json {options} {dataset}"), &[data()]);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.json()
}

#[track_caller]
pub fn assert_floor(result: &Value, probes: u64, rank1: f64, eer: f64) {
    let figure = |name: &str| result[name].as_f64().unwrap();
    assert!(result["probes"] == probes && figure("rank1") >= rank1 && figure("eer") <= eer, "{result}");
}

#[test]
#[ignore = "needs ECG_DATA"]
fn the_template_model_holds_its_floors() {
    let [heartprint, ecg_id] = ["heartprint", "ecgiddb"].map(|dataset| evaluate(dataset, "--model template"));
    assert_floor(&heartprint[0], 231, 0.77, 0.08);
    assert_floor(&ecg_id[0], 83, 0.85, 0.05);
    assert_floor(&ecg_id[1], 89, 0.91, 0.05);
}

#[test]
#[ignore = "needs ECG_DATA"]
fn enroll_and_identify_on_the_raw_files_give_the_evaluated_result() {
    for (kind, enrolled, probed) in
        [(DatasetKind::Heartprint, "1", "2"), (DatasetKind::EcgId, "rec_1", "rec_2")]
    {
        let (desk, dataset) = (Desk::new(), Dataset::open(kind, data()).unwrap());
        let named = |label| {
            dataset.entries().iter().filter(move |entry| [entry.session(), entry.name()].contains(&label))
        };
        for entry in named(enrolled) {
            desk.run_with(&format!("enroll g.db {} --rate 250", entry.person()), &[entry.path().into()]);
        }
        let files: Vec<PathBuf> = named(probed).map(|entry| entry.path().into()).collect();
        let lines = desk.run_with("identify g.db --json --rate 250", &files).json();
        let hits = named(probed)
            .zip(&lines)
            .filter(|(entry, line)| line["candidates"][0]["name"] == entry.person())
            .count();
        let rank1 = hits as f64 / files.len() as f64;

        let whole_file = |entry: &ecg_biometrics::io::Entry| {
            let recording = ReadOptions::new().rate(250.0).read(entry.path()).unwrap();
            Labelled::new(entry.person(), recording.into_signal())
        };
        let [enrolment, probes] = [enrolled, probed].map(|label| named(label).map(whole_file).collect());
        let evaluated = Experiment::new(enrolment, probes).run(&Recognizer::default()).unwrap();
        assert_eq!(rank1, evaluated.rank(1), "{kind}");

        // The loader cuts Heartprint's tail off exactly, where a whole file loses 20 ms more, so a near tie can turn.
        let loaded = &evaluate(kind.name(), &format!("--protocol {enrolled}-to-{probed}"))[0];
        assert!(Some(rank1) >= loaded["rank1"].as_f64(), "the tail costs {kind} accuracy");
    }
}

#[test]
#[ignore = "needs ECG_DATA"]
fn the_classical_papers_hold_their_floors_and_are_not_run_twice() {
    let desk = Desk::new();
    let first_figures = |only: &str| -> Vec<f64> {
        let lines = desk.run_with(&format!("reproduce --json --only {only}"), &[data()]).json();
        lines.iter().map(|study| study["findings"][0]["ours"].as_f64().unwrap()).collect()
    };
    assert!(first_figures("wavelet-pair-ecgiddb")[0] >= 0.93 && first_figures("gmm-hmm")[0] <= 0.11);
    assert!(matches!(first_figures("ga-bpnn")[..], [ptbdb, nsrdb] if ptbdb >= 0.976 && nsrdb == 1.0));
    // Every classifier of that paper, of which RBP is the weakest. By chance one in ten would be right.
    for (variant, floor) in [("", 0.55), ("--as-published", 0.8)] {
        let study = desk
            .run_with(&format!("reproduce --json --only ga-bpnn-nsrdb {variant}"), &[data()])
            .json()
            .remove(0);
        assert!(
            study["findings"].as_array().unwrap().iter().all(|own| own["ours"].as_f64() >= Some(floor)),
            "{study}"
        );
    }
    assert!(!desk.run_with("reproduce --only ga-bpnn", &[data()]).stderr.contains("epoch"));
}

#[test]
#[ignore = "needs ECG_DATA"]
fn the_embedding_model_holds_its_figures_and_its_stated_risk() {
    let [heartprint, ecg_id] = ["heartprint", "ecgiddb"].map(|dataset| evaluate(dataset, ""));
    assert_floor(&heartprint[0], 231, 0.89, 0.03);
    // This EER guards what is reached. The goal, 4.5%, is not met.
    assert_floor(&heartprint[1], 111, 0.82, 0.065);
    assert_floor(&ecg_id[0], 83, 0.92, 0.02);
    assert_floor(&ecg_id[1], 89, 0.966, 0.018);

    let studies = Desk::new().run_with("reproduce --json --only embedding-decisions", &[data()]).json();
    let findings: Vec<&Value> =
        studies.iter().flat_map(|study| study["findings"].as_array().unwrap()).collect();
    assert!(
        findings
            .iter()
            .any(|f| f["label"] == "members identified, 1-to-2" && f["ours"].as_f64() >= Some(0.35))
    );
    for (label, count, most) in [("impostors accepted", 4, 0.02), ("strangers matched", 8, 0.03)] {
        let shares: Vec<f64> = findings
            .iter()
            .filter(|f| f["label"].as_str().unwrap().starts_with(label))
            .map(|f| f["ours"].as_f64().unwrap())
            .collect();
        assert!(shares.len() == count && shares.iter().all(|&share| share <= most), "{label}: {shares:?}");
    }
}

#[test]
#[ignore = "needs ECG_DATA"]
fn galleries_of_every_size_name_their_members_and_keep_their_risk() {
    let result = &evaluate("heartprint", "--protocol 1-to-2 --sizes 2,3,5,10,24,49")[0];
    // The first guards what is reached. The goal for two people, 82%, is not met.
    let least_named = [0.77, 0.75, 0.70, 0.60, 0.52, 0.42];
    assert_eq!(result["by_size"].as_array().unwrap().len(), least_named.len());
    for (gallery, least) in result["by_size"].as_array().unwrap().iter().zip(least_named) {
        let share = |name: &str| gallery[name].as_f64().unwrap();
        assert!(share("members_named") >= least, "{gallery}");
        assert!(share("strangers_matched") <= 0.025 && share("impostors_accepted") <= 0.02, "{gallery}");
        assert!((share("closed_set_right") - share("closed_set_stated")).abs() <= 0.05, "{gallery}");
    }
}

#[test]
#[ignore = "needs ECG_DATA"]
fn several_leads_hold_their_floors() {
    assert_floor(&evaluate("ptbxl", "--returning --amplitude --leads I,II")[0], 587, 0.84, 0.055);
    assert_floor(&evaluate("ptbxl", "--returning --amplitude --leads all")[0], 587, 0.89, 0.044);
}

#[test]
#[ignore = "needs ECG_DATA"]
fn a_watch_keeps_people_on_straps_through_exercise() {
    let study = Desk::new().run_with("reproduce --json --only movement-watch", &[data()]).json().remove(0);
    let [at_rest, kept, noticed, strangers] =
        [0, 1, 2, 3].map(|row| study["findings"][row]["ours"].as_f64().unwrap());
    // The third guards what is reached. The goal, every change, is not met.
    assert!(at_rest == 1.0 && kept >= 0.7 && noticed >= 0.97 && strangers <= 0.025, "{study}");
}
