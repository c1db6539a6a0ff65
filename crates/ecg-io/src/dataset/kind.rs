/// A data set whose layout is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DatasetKind {
    /// Any folder with a sub-folder a person, and optionally below that a sub-folder a session.
    Folder,
    /// ECG-ID.
    EcgId,
    /// Heartprint. Only each file's signal is read, and people 119 and 140, whose session 2 repeats
    /// session 1, are left out.
    Heartprint,
    /// The lead I compilation of Bernal-Romero and Ramirez-Cortes, without its people 1-20, who are ECG-ID's.
    Lead1,
    /// MIT-BIH Arrhythmia. Records 201 and 202 are one person; MLII is read wherever it exists.
    Mitdb,
    /// MIT-BIH Malignant Ventricular Ectopy.
    Vfdb,
    /// MIT-BIH ST Change.
    Stdb,
    /// PTB Diagnostic.
    Ptbdb,
    /// QT Database, whose 105 records are of 102 people.
    Qtdb,
    /// Lobachevsky University Database.
    Ludb,
    /// MIT-BIH Noise Stress Test: two people at six levels of noise, and three records of
    /// [noise alone](super::Dataset::into_noise).
    Nstdb,
    /// Combined measurement of ECG, Breathing and Seismocardiogram. Sessions `b`, `m` and `p` are before, during
    /// and after music.
    Cebsdb,
    /// Fantasia.
    Fantasia,
    /// MIT-BIH Normal Sinus Rhythm.
    Nsrdb,
    /// MIT-BIH Atrial Fibrillation, without the records that have only annotations.
    Afdb,
    /// Check Your Biosignals Here: the long-term part, or the short-term part if a lead is chosen.
    Cybhi,
    /// PTB-XL, at 100 Hz, or at 500 Hz where only those files are there. People and dates come from
    /// `ptbxl_database.csv`. Its entries have the [details](super::Entry::detail) `age`, `sex`, `diagnosis` and `split`.
    Ptbxl,
    /// The PhysioNet/CinC Challenge 2017. It names no people, so each record counts as one, though some people
    /// made several. Its entries have the [detail](super::Entry::detail) `label`.
    Cinc2017,
    /// The chest-strap recordings of `github.com/kalouskova/DP`, as text files that state their rate. Each kind of
    /// electrode was put on anew, so it is the session. Its entries have the [details](super::Entry::detail)
    /// `electrodes` and `activity`.
    Straps,
}

impl DatasetKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Folder,
        Self::EcgId,
        Self::Heartprint,
        Self::Lead1,
        Self::Mitdb,
        Self::Vfdb,
        Self::Stdb,
        Self::Ptbdb,
        Self::Qtdb,
        Self::Ludb,
        Self::Nstdb,
        Self::Cebsdb,
        Self::Fantasia,
        Self::Nsrdb,
        Self::Afdb,
        Self::Cybhi,
        Self::Ptbxl,
        Self::Cinc2017,
        Self::Straps,
    ];

    /// The name on the command line, and of the folder that the data set is downloaded into.
    pub fn name(self) -> &'static str {
        match self {
            Self::Folder => "folder",
            Self::EcgId => "ecgiddb",
            Self::Heartprint => "heartprint",
            Self::Lead1 => "lead1",
            Self::Mitdb => "mitdb",
            Self::Vfdb => "vfdb",
            Self::Stdb => "stdb",
            Self::Ptbdb => "ptbdb",
            Self::Qtdb => "qtdb",
            Self::Ludb => "ludb",
            Self::Nstdb => "nstdb",
            Self::Cebsdb => "cebsdb",
            Self::Fantasia => "fantasia",
            Self::Nsrdb => "nsrdb",
            Self::Afdb => "afdb",
            Self::Cybhi => "cybhi",
            Self::Ptbxl => "ptbxl",
            Self::Cinc2017 => "cinc2017",
            Self::Straps => "straps",
        }
    }

    /// The kind of this name, in any letter case. ECG-ID also answers to `ecg-id`.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace(['-', '_'], "");
        Self::ALL
            .iter()
            .copied()
            .find(|kind| kind.name() == name || (*kind == Self::EcgId && name == "ecgid"))
    }

    pub(super) fn layout(self) -> &'static str {
        match self {
            Self::Folder => "a sub-folder for each person, holding that person's recordings",
            Self::EcgId => "files like Person_01/rec_1.hea",
            Self::Heartprint => "files like Session-1/002/20120510_0537_01_ECG.txt",
            Self::Cybhi => "files like long-term/20120106-AA-A0-35.txt",
            Self::Lead1 => "files like subject_21.csv",
            Self::Ptbdb => "files like patient001/s0010_re.hea",
            Self::Ptbxl => "ptbxl_database.csv, and files like records100/00000/00001_lr.hea",
            Self::Cinc2017 => "files like A00001.hea",
            Self::Straps => "files like 01/gel-rest.txt",
            _ => "WFDB records (.hea and .dat files)",
        }
    }
}

impl std::fmt::Display for DatasetKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
