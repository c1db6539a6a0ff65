pub mod adapt;
pub mod demo;
pub mod evaluate;
pub mod gallery;
pub mod inspect;
pub mod predict;
pub mod reproduce;
pub mod train;
