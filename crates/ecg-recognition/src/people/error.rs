use super::EnrolmentWarning;
use crate::base::ModelError;
use ecg_features::{BytesError, Refusal};

/// Why a gallery, wherever its people are kept, could not do what was asked. It is then as it was before the call.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GalleryError {
    /// The recording cannot be used.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// Nobody of this name is enrolled.
    #[error("nobody named {0:?} is enrolled; check the name against the list")]
    UnknownPerson(String),
    /// The name is blank or too long.
    #[error("a name must not be blank, nor longer than 4096 bytes")]
    InvalidName,
    /// An enrolment was given no recordings.
    #[error("an enrolment needs at least one recording")]
    NoRecordings,
    /// A visit that has its answer was given another try.
    #[error("this visit is over; begin another")]
    VisitOver,
    /// A strict enrolment met these warnings.
    #[error("{}; nothing was enrolled", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("; "))]
    Suspect(Vec<EnrolmentWarning>),
    /// The person has no recording of this number.
    #[error("{0:?} has no recording number {1}; check the number against the list")]
    UnknownRecording(String, u64),
    /// A correction was given one name twice.
    #[error("both names are {0:?}; give two different ones")]
    SameName(String),
    /// No correction has this number.
    #[error("there is no correction number {0}; check the number against the list")]
    UnknownCorrection(u64),
    /// The later correction of this number rests on the one that was to be undone.
    #[error("correction {0} came later and rests on this one; undo that first")]
    LaterCorrection(u64),
    /// There is no gallery at the path.
    #[error("there is no gallery here; enrol someone to create it")]
    NotFound,
    /// The file is something else than a gallery.
    #[error("this file is not a gallery, and was left untouched; choose another path")]
    Foreign,
    /// The file is a gallery, but part of it is unreadable.
    #[error("the gallery is damaged ({0}), and was left untouched; restore it from a copy")]
    Damaged(String),
    /// The gallery is encrypted, and no key was given.
    #[error("the gallery is encrypted; give its key")]
    KeyNeeded,
    /// The key does not open the gallery. Damage to its first pages looks the same.
    #[error("the key is wrong, or the gallery is damaged; nothing was changed, so check the key")]
    WrongKey,
    /// A key was given for a gallery that has none.
    #[error("the gallery is not encrypted; open it without a key, or encrypt it first")]
    NotEncrypted,
    /// A passphrase cannot be used.
    #[error("a passphrase must not be empty, nor hold a zero byte")]
    InvalidPassphrase,
    /// A key was given to a build that cannot use it.
    #[error("this build cannot encrypt or decrypt; build it with the feature `encryption`")]
    NoEncryption,
    /// An export cannot be imported, for this reason.
    #[error("this is no whole export of a gallery ({0}); export the gallery again")]
    InvalidExport(String),
    /// An import was given a gallery that has people.
    #[error("the gallery already has people; import into a new one")]
    NotEmpty,
    /// The gallery has this format version, which is newer than the library.
    #[error("the gallery has format version {0}, which is newer than this library; upgrade to open it")]
    Newer(u32),
    /// The gallery uses a shipped model of this name, which the library does not have.
    #[error("the gallery uses the model {0:?}, which is newer than this library; upgrade to open it")]
    UnknownModel(String),
    /// Another process changed the gallery's model after it was opened here.
    #[error("the gallery moved to another model since it was opened; open it again")]
    ModelChanged,
    /// The file was replaced or deleted after it was opened here, as a change of key does.
    #[error(
        "the gallery's file was replaced or deleted since it was opened, as by a change of key; open it again"
    )]
    Replaced,
    /// Another process has held the gallery for more than a minute.
    #[error("another process keeps the gallery locked; try again when it has finished")]
    Busy,
    /// The storage could not be read or written.
    #[error("{0}; check the folder, its permissions and the free space")]
    Storage(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// The model could not be loaded or fitted, or a setting is out of its range.
    #[error(transparent)]
    Model(#[from] ModelError),
}

impl From<BytesError> for GalleryError {
    fn from(error: BytesError) -> Self {
        match error {
            BytesError::Newer(version) => Self::Newer(version.into()),
            _ => Self::Damaged("an entry fails its checksum".into()),
        }
    }
}

impl GalleryError {
    /// What a storage reported, as itself if it is one of ours.
    pub(crate) fn of_storage(error: Box<dyn std::error::Error + Send + Sync>) -> Self {
        let of_bytes = |error: Box<dyn std::error::Error + Send + Sync>| {
            error.downcast::<BytesError>().map_or_else(Self::Storage, |own| (*own).into())
        };
        error.downcast().map_or_else(of_bytes, |own| *own)
    }
}
