//! Lets this package's executables find libtorch and OpenBLAS without `LD_LIBRARY_PATH`.
//! Cargo does not pass link arguments on to dependents, so each package with executables has this file.

fn main() {
    for (variable, suffix) in [("LIBTORCH", "/lib"), ("OPENBLAS_LIB", "")] {
        println!("cargo::rerun-if-env-changed={variable}");
        if let (Ok(folder), Ok(os)) = (std::env::var(variable), std::env::var("CARGO_CFG_TARGET_OS")) {
            match &*os {
                "windows" => {}
                // The older kind of search path also serves the libraries' own dependencies.
                "linux" => println!("cargo::rustc-link-arg=-Wl,--disable-new-dtags,-rpath,{folder}{suffix}"),
                _ => println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}{suffix}"),
            }
        }
    }
}
