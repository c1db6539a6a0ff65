use crate::Date;
use ecg_dsp::Signal;

/// One lead of a file, with what the file says of itself.
#[derive(Debug, Clone, PartialEq)]
pub struct Recording {
    pub(crate) signal: Signal,
    pub(crate) about: About,
}

/// What a reader learns of a file, beside its samples.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct About {
    pub format: Format,
    pub leads: Vec<String>,
    pub lead: usize,
    pub unit: Option<String>,
    pub date: Option<Date>,
    pub warnings: Vec<Warning>,
}

impl About {
    /// What brings the samples to millivolts; one if their unit is unknown.
    pub fn millivolts(&self) -> f64 {
        self.unit.as_deref().and_then(crate::unit::millivolts).unwrap_or(1.0)
    }
}

impl Recording {
    /// The lead's samples in the file's physical unit, with NaN where the file marks a sample as missing.
    pub fn signal(&self) -> &Signal {
        &self.signal
    }

    /// Gives up the signal without copying it.
    pub fn into_signal(self) -> Signal {
        self.signal
    }

    /// The signal in millivolts if the file states a voltage as its unit, and otherwise as it is stored.
    pub fn into_millivolts(self) -> Signal {
        let gain = self.about.millivolts();
        if gain == 1.0 { self.signal } else { self.signal.scaled(gain) }
    }

    /// The file's format.
    pub fn format(&self) -> Format {
        self.about.format
    }

    /// The names of all the file's channels.
    pub fn leads(&self) -> &[String] {
        &self.about.leads
    }

    /// The name of the channel that was read.
    pub fn lead(&self) -> &str {
        &self.about.leads[self.about.lead]
    }

    /// The samples' unit, if stated.
    pub fn unit(&self) -> Option<&str> {
        self.about.unit.as_deref()
    }

    /// The day of the recording, if stated.
    pub fn date(&self) -> Option<Date> {
        self.about.date
    }

    /// What was odd about the file but did not stop the reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.about.warnings
    }
}

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PhysioNet's header and signal files.
    Wfdb,
    /// Numbers as text, in rows or columns.
    Text,
    /// The European Data Format, plain or EDF+.
    Edf,
    /// BioSemi's 24-bit form of EDF, plain or BDF+.
    Bdf,
    /// A NumPy array, or an archive of them.
    Npy,
    /// A MATLAB file of version 4, or of 5 to 7.
    Matlab,
    /// An Excel workbook.
    Xlsx,
    /// A WAV sound file.
    Wav,
    /// Arrays or packets in JSON.
    Json,
    /// A FHIR `Observation` in JSON.
    Fhir,
    /// HL7's annotated ECG.
    Hl7Aecg,
    /// GE's MUSE XML.
    Muse,
    /// GE's CardioSoft XML.
    CardioSoft,
    /// A DICOM waveform.
    Dicom,
    /// An ISHNE Holter file.
    Ishne,
    /// AliveCor's ATC, which Kardia devices write.
    Atc,
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Wfdb => "WFDB",
            Self::Text => "text",
            Self::Edf => "EDF",
            Self::Bdf => "BDF",
            Self::Npy => "NumPy",
            Self::Matlab => "MATLAB",
            Self::Xlsx => "Excel",
            Self::Wav => "WAV",
            Self::Json => "JSON",
            Self::Fhir => "FHIR",
            Self::Hl7Aecg => "HL7 aECG",
            Self::Muse => "MUSE",
            Self::CardioSoft => "CardioSoft",
            Self::Dicom => "DICOM",
            Self::Ishne => "ISHNE",
            Self::Atc => "ATC",
        })
    }
}

/// Something odd about a file that was read all the same.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The samples do not add up to the header's checksum.
    #[error("the samples do not match the header's checksum; part of the signal may be damaged")]
    Checksum,
    /// The file's own rate was used instead of the one given.
    #[error(
        "the file states {stated} Hz, which is used instead of the {given} Hz given; --force-rate overrides it"
    )]
    #[non_exhaustive]
    RateIgnored {
        /// The file's rate in hertz.
        stated: f64,
        /// The rate given, in hertz.
        given: f64,
    },
    /// Several channels could be the ECG, and the first was read.
    #[error("no channel is named as an ECG, so {0:?} was read; choose another with --lead")]
    LeadAssumed(String),
    /// One of the leads asked for is not in the file.
    #[error("it has no lead {0:?}, so the others are used")]
    LeadAbsent(String),
    /// Several channels are this lead, and the first was read.
    #[error("it has the lead {0:?} more than once, and the first is used")]
    LeadRepeated(String),
    /// The times or a sample counter jump; this many missing samples were put in as NaN.
    #[error("its times or sample numbers show that {0} samples were lost, which count as missing")]
    TimeGaps(usize),
    /// The times span more than the samples fill at the rate used, but do not show where samples were lost.
    #[error(
        "its times span {spanned:.1} s and its samples only {filled:.1} s, so samples were lost or the rate is wrong; \
         the heart rate may come out too high"
    )]
    #[non_exhaustive]
    LossesUnplaced {
        /// The seconds that the times span.
        spanned: f64,
        /// The seconds that the samples fill.
        filled: f64,
    },
    /// The last row, on this line, was not written in full and was left out.
    #[error("the last row, on line {0}, is cut short and is left out; the file may not have been closed")]
    LastRowCut(usize),
    /// This line, right above the first samples, looks like a damaged row of them and was left out.
    #[error("line {0} looks like a damaged first row and is left out")]
    FirstRowDamaged(usize),
    /// Empty rows between the samples, the first on this line, were put in as NaN.
    #[error("empty rows, the first on line {0}, count as missing samples; remove them if none is missing")]
    EmptyRows(usize),
    /// Messages that an electrode is loose, the first on this line, were put in as NaN.
    #[error("messages that a lead is off, the first on line {0}, count as one missing sample each")]
    LeadOff(usize),
    /// The rows of a long table are from several sensors or leads, and only those with this label were read.
    #[error("only its rows labelled {0:?} are read, and those of other sensors or leads are left out")]
    OtherRowsLeftOut(String),
    /// The text from this line to the end holds no samples and was passed over.
    #[error("the text from line {0} on holds no samples and was passed over")]
    Footer(usize),
    /// The rate given was used, though the time column suggests another.
    #[error(
        "its time column suggests {estimated:.1} Hz, but the {given} Hz given is used{}",
        if estimated < given { "; if that is right, samples were lost" } else { "" }
    )]
    #[non_exhaustive]
    RateUnlikeTimes {
        /// What the times suggest, in hertz.
        estimated: f64,
        /// The rate given, in hertz.
        given: f64,
    },
    /// The file states no rate, so its format's default in hertz is used.
    #[error(
        "it states no sampling rate, so its format's default of {0} Hz is used; give another with --rate"
    )]
    RateAssumed(f64),
    /// This many rows repeat the times and samples of earlier ones, and were left out.
    #[error("{0} rows repeat earlier ones, and are left out")]
    RowsRepeated(usize),
    /// The time column begins again this often. The blocks were joined, since nothing says how long the pauses are.
    #[error("the time column begins again, so its {blocks} blocks are joined without a pause", blocks = .0 + 1)]
    TimeRestarts(usize),
    /// Signed samples were printed as unsigned ones, and got their sign back.
    #[error("the samples leap between zero and the top of their range, so they are read as signed")]
    SignRestored,
    /// A WFDB channel with several samples a frame has a skew, which could count either.
    #[error(
        "its skew of {0} is taken as frames, as the WFDB libraries do, though the format's manual says samples"
    )]
    SkewInFrames(u64),
    /// The file ends otherwise than it says, as after a crash or when it was written to a pipe. The text says how.
    #[error("it was not closed cleanly: {0}")]
    NotClosed(String),
    /// This many segments have no time of their own, and follow the last of their lead.
    #[error(
        "{0} segments have no time of their own, so each is joined to the last of its lead without a pause"
    )]
    SegmentsJoined(usize),
    /// Time passes between segments; this many missing samples were put in as NaN, over all leads.
    #[error("there are pauses between its segments, whose {0} samples count as missing")]
    SegmentGaps(usize),
    /// This many samples differ from those that an earlier segment has for the same time.
    #[error("its segments overlap, so {0} samples that contradict earlier ones are left out")]
    SegmentsOverlap(usize),
    /// The leads begin at different times, and each is NaN outside its own.
    #[error("its leads were recorded in turn, so each counts as missing outside its own time")]
    LeadsInTurn,
    /// Several channels have this name, and are too far apart or too unlike to be segments of one.
    #[error("it holds several recordings of {0:?} that cannot be joined; choose one with --lead INDEX")]
    SeveralRecordings(String),
    /// The file states two rates.
    #[error("it states both {used} Hz, which is used, and {other} Hz; --force-rate overrides it")]
    #[non_exhaustive]
    RatesDiffer {
        /// The rate that the format prescribes, in hertz.
        used: f64,
        /// The rate beside it, in hertz.
        other: f64,
    },
    /// A MATLAB file has objects, which are not read, and no array that is named as an ECG.
    #[error(
        "its tables and other objects are not read; if one holds the ECG, save that as an array (table2array)"
    )]
    ObjectsSkipped,
}
