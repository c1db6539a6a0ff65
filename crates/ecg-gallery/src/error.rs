//! From SQLite's errors to a gallery's.

use ecg_recognition::GalleryError;
use rusqlite::ErrorCode;

pub(crate) fn storage(error: impl std::error::Error + Send + Sync + 'static) -> GalleryError {
    GalleryError::Storage(Box::new(error))
}

/// A `From` would put SQLite's error type into the public interface.
pub(crate) trait OrStorage<T> {
    fn or_storage(self) -> Result<T, GalleryError>;
}

impl<T> OrStorage<T> for rusqlite::Result<T> {
    fn or_storage(self) -> Result<T, GalleryError> {
        use rusqlite::Error::{
            FromSqlConversionFailure, IntegralValueOutOfRange, InvalidColumnType, QueryReturnedNoRows,
        };
        self.map_err(|error| match (error.sqlite_error_code(), &error) {
            (Some(ErrorCode::DatabaseBusy), _) => GalleryError::Busy,
            (Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt | ErrorCode::Unknown), _)
            | (
                _,
                FromSqlConversionFailure(..)
                | IntegralValueOutOfRange(..)
                | InvalidColumnType(..)
                | QueryReturnedNoRows,
            ) => GalleryError::Damaged(error.to_string()),
            _ => storage(error),
        })
    }
}

pub(crate) fn is_read_only(error: &GalleryError) -> bool {
    let GalleryError::Storage(cause) = error else { return false };
    let code = cause.downcast_ref().and_then(rusqlite::Error::sqlite_error_code);
    matches!(code, Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
}
